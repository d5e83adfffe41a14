// Which of the browser's voices can speak a language without sending the text away.

/** @type {Record<string, string[]>} the tags under which voices know the keyboard's languages */
const TAGS = { sh: ["sh", "sr", "hr", "bs"], nb: ["nb", "no"], fil: ["fil", "tl"], he: ["he", "iw"] };

/** Firefox marks none of speech-dispatcher's voices as local, though they are. */
export const isInstalled = (/** @type {SpeechSynthesisVoice} */ voice) => voice.localService || Boolean(voice.voiceURI?.startsWith("urn:moz-tts:speechd:"));

export const installedVoices = () => (window.speechSynthesis?.getVoices() ?? []).filter(isInstalled);

/** @param {string} language */
export function voicesFor(language) {
  return installedVoices().filter((voice) => (TAGS[language] ?? [language]).includes(voice.lang.toLowerCase().split(/[-_]/)[0]));
}

/**
 * @param {string} language
 * @param {string | undefined} name of the present one
 */
export function nextVoice(language, name) {
  const voices = voicesFor(language).length ? voicesFor(language) : installedVoices();
  return voices[(voices.findIndex((voice) => voice.name === name) + 1) % voices.length]?.name;
}

/** @type {(language: string, chosen: string | null) => string} what a carer should know, if anything */
export function voiceProblem(language, chosen) {
  if (voicesFor(language).length || window.speechSynthesis?.getVoices().some(({ name }) => name === chosen)) return "";
  const lack = installedVoices().length ? "no voice for this language, so speech will sound wrong" : "no voice, so nothing can be spoken";
  return `This computer has ${lack}. Install one in the system's settings.`;
}
