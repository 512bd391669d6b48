#!/usr/bin/env node
// Ajv 8 over JSON.parse, stopping at a document's first error.
"use strict";

const fs = require("fs");

function compile(schema) {
  const dialect = schema.$schema ?? "2020-12";
  const modules = { "draft-04": "ajv-draft-04", "2019-09": "ajv/dist/2019", "2020-12": "ajv/dist/2020" };
  const Ajv = require(Object.entries(modules).find(([name]) => dialect.includes(name))?.[1] ?? "ajv");
  const options = { strict: false, validateFormats: false, validateSchema: false, messages: false, logger: false };
  // Some real schemas have patterns, with escapes such as `\&`, that only the older syntax allows,
  // and some embed a meta-schema that clashes with Ajv's own copy.
  const refusals = [];
  for (const concession of [{}, { unicodeRegExp: false }, { meta: false }]) {
    try {
      return new Ajv({ ...options, ...concession }).compile(schema);
    } catch (error) {
      refusals.push(error);
    }
  }
  throw refusals[0];
}

function accepts(validate, text) {
  let document;
  try {
    document = JSON.parse(text);
  } catch {
    return false;
  }
  return validate(document);
}

function acceptsLines(validate, bytes) {
  let valid = true;
  for (let start = 0, end; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(10, start);
    if (end < 0) end = bytes.length;
    if (end > start && !accepts(validate, bytes.toString("utf8", start, end))) valid = false;
  }
  return valid;
}

try {
  const [schema, input] = process.argv.slice(2);
  const validate = compile(JSON.parse(fs.readFileSync(schema, "utf8")));
  const bytes = fs.readFileSync(input);
  const valid = input.endsWith(".jsonl") ? acceptsLines(validate, bytes) : accepts(validate, bytes.toString());
  process.exit(valid ? 0 : 1);
} catch (error) {
  console.error(error.message);
  process.exit(2);
}
