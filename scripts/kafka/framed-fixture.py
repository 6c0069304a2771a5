"""Writes test/fixtures/framed.json: messages from Confluent's own serializers, with the schemas that they name.

pip install 'confluent-kafka[avro,json,protobuf]' grpcio-tools
"""
import base64
import importlib
import json
import sys
import tempfile
from datetime import datetime, timezone
from decimal import Decimal
from pathlib import Path

import grpc_tools
from confluent_kafka.schema_registry import Schema, SchemaReference, SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import SerializationContext
from grpc_tools import protoc

TIME = datetime(2024, 3, 4, 15, tzinfo=timezone.utc)
client = SchemaRegistryClient.new_client({"url": "mock://fixture"})
schemas, messages = [], {}


def keep(name, framed, schema_type, text, references=()):
    """The registry's answer for the id in `framed`. As a real one does, it omits the type of Avro."""
    answer = {"id": int.from_bytes(framed[1:5], "big"), "schema": text}
    if schema_type != "AVRO":
        answer["schemaType"] = schema_type
    if references:
        answer["references"] = [{"name": subject, "subject": subject, "version": 1} for subject in references]
    if answer not in schemas:
        schemas.append(answer)
    messages[name] = base64.b64encode(framed).decode()


def record(name, **fields):
    return json.dumps({"type": "record", "name": name, "fields": [{"name": n, "type": t} for n, t in fields.items()]})


def avro(name, text, value, references=()):
    schema = Schema(text, "AVRO", [SchemaReference(subject, subject, 1) for subject in references])
    keep(name, AvroSerializer(client, schema)(value, SerializationContext(name, "value")), "AVRO", text, references)


device = record("Device", id="string")
client.register_schema("Device", Schema(device, "AVRO"))
schemas.append({"subject": "Device", "version": 1, "schema": device})
avro(
    "avro",
    record(
        "Air",
        time={"type": "long", "logicalType": "timestamp-micros"},
        device="Device",
        no2=["null", "int", "double"],
        o3=["null", "double"],
        co={"type": "bytes", "logicalType": "decimal", "precision": 6, "scale": 2},
        raw="bytes",
    ),
    {"time": TIME, "device": {"id": "a"}, "no2": 41.5, "o3": None, "co": Decimal("-1.25"), "raw": b"\x01"},
    ["Device"],
)
avro(
    "avro of longs",
    record("Longs", time="long", station="long", no2="long"),
    {"time": int(TIME.timestamp()) * 10**9, "station": 2**60 + 1, "no2": 7},
)
avro("avro without a station", record("Bare", time="string", no2="double"), {"time": TIME.isoformat(), "no2": 3})
avro("avro key", record("Key", site=json.loads(device)), {"site": {"id": "k"}})

PROTOS = {
    "device.proto": 'syntax = "proto3";\npackage air;\nmessage Device { string id = 1; }\n',
    "air.proto": """syntax = "proto3";
package air;
import "device.proto";
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";
message Air {
  google.protobuf.Timestamp time = 1;
  Device device = 2;
  double no2 = 3;
  optional double o3 = 4;
  google.protobuf.DoubleValue co = 5;
}
message Outer {
  message Unused {}
  message Reading {
    enum Variable { pm10 = 0; so2 = 1; }
    int64 time = 1;
    string station = 2;
    Variable variable = 3;
    sint64 value = 4;
  }
}
""",
}
with tempfile.TemporaryDirectory() as folder:
    for name, text in PROTOS.items():
        Path(folder, name).write_text(text)
    protoc.main(["", f"-I{folder}", f"-I{Path(grpc_tools.__file__).parent / '_proto'}", f"--python_out={folder}", *PROTOS])
    sys.path.append(folder)
    air = importlib.import_module("air_pb2")
schemas.append({"subject": "device.proto", "version": 1, "schemaType": "PROTOBUF", "schema": PROTOS["device.proto"]})
for name, value in {
    "protobuf": air.Air(time=TIME, device={"id": "b"}, no2=0, co={"value": 2.5}),
    "nested protobuf": air.Outer.Reading(time=int(TIME.timestamp()), station="c", variable="so2", value=-3),
}.items():
    framed = ProtobufSerializer(type(value), client)(value, SerializationContext(name, "value"))
    keep(name, framed, "PROTOBUF", PROTOS["air.proto"], ["device.proto"])

text = json.dumps({"title": "Air", "type": "object", "required": ["time", "station"]})
value = {"time": TIME.isoformat(), "station": "d", "no2": 9}
keep("json", JSONSerializer(text, client)(value, SerializationContext("json", "value")), "JSON", text)

target = Path(__file__).parents[2] / "test/fixtures/framed.json"
target.write_text(json.dumps({"schemas": schemas, "messages": messages}, indent=2) + "\n")
