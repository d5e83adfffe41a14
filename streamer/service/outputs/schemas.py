"""Writing the JSON Schema of each MQTT topic: `make schemas`."""

import json
import sys
from pathlib import Path

from streamer.service.outputs.payloads import TOPICS, Command, EventLine


def schema(topic: str) -> str:
    model = TOPICS[topic]
    document = model.model_json_schema(
        mode="validation" if model in (Command, EventLine) else "serialization"
    )
    return json.dumps(document, indent=2) + "\n"


if __name__ == "__main__":
    for name in TOPICS:
        Path(sys.argv[1], f"{name}.json").write_text(schema(name), encoding="utf-8")
