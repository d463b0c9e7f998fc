"""Reading and writing as people and disks do: decoding, CSV, strict JSON, archives and atomic writes."""
