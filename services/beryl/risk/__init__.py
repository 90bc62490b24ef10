"""The rules that span shards: RPM, open-interest limits and ARM² firm protection."""
