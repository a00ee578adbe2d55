"""Take run files apart, and put them together again."""

import io
import json
import zipfile


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return json.loads(archive.read("run.json")), archive.read("arrays.bin")


def packed(index, arrays, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        archive.writestr("run.json", index if isinstance(index, str) else json.dumps(index))
        archive.writestr("arrays.bin", arrays)
    return content.getvalue()


def first(index, kind):
    return next(entry["fields"] for entry in index["records"] if entry["record"] == kind)
