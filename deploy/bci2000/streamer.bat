#! ../prog/BCI2000Shell
@cls & ..\prog\BCI2000Shell %0 %* #! && exit /b 0 || exit /b 1

# Starts BCI2000 on streamer's clean stream. Put this file in BCI2000's batch folder and
# streamer.prm in parms/fragments, then replace the two Dummy modules with your own.
Change directory $BCI2000LAUNCHDIR
Show window
Reset system

# The AppConnector can only set states that exist: name, bits, first value.
Add state StreamerClick 1 0
Add state StreamerScore 16 32768
Add state StreamerArtefact 2 0
Add state StreamerGap 1 0

Startup system localhost
Start executable LSLSource --local
Start executable DummySignalProcessing --local
Start executable DummyApplication --local
Wait for Connected
Load parameterfile "../parms/fragments/streamer.prm"
