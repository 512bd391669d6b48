//! Files as people save them, read as UTF-8 JSON for roca-json.
