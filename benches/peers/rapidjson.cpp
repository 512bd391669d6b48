// RapidJSON's SAX validator: the one peer that streams. It knows draft 4 only, and passes over
// later keywords such as `const` and `if`, so on newer schemas it does less work than the others.

#include <cstdio>
#include <fstream>
#include <string>
#include <string_view>

#include <rapidjson/document.h>
#include <rapidjson/filereadstream.h>
#include <rapidjson/schema.h>

namespace {

constexpr unsigned kFlags = rapidjson::kParseValidateEncodingFlag;
char buffer[1 << 16];

bool AcceptsDocument(rapidjson::SchemaValidator& validator, std::FILE* file) {
  rapidjson::FileReadStream stream(file, buffer, sizeof buffer);
  return rapidjson::Reader().Parse<kFlags>(stream, validator) && validator.IsValid();
}

bool AcceptsLines(rapidjson::SchemaValidator& validator, const char* path) {
  std::ifstream lines;
  lines.rdbuf()->pubsetbuf(buffer, sizeof buffer);
  lines.open(path);
  rapidjson::Reader reader;
  bool valid = true;
  for (std::string line; std::getline(lines, line);) {
    if (line.empty()) continue;
    validator.Reset();
    rapidjson::InsituStringStream stream(line.data());
    valid &= reader.Parse<kFlags | rapidjson::kParseInsituFlag>(stream, validator) && validator.IsValid();
  }
  return valid;
}

}  // namespace

int main(int argc, char** argv) {
  std::FILE* schema_file = argc == 3 ? std::fopen(argv[1], "rb") : nullptr;
  std::FILE* input = schema_file ? std::fopen(argv[2], "rb") : nullptr;
  if (!input) {
    std::fputs("usage: rapidjson SCHEMA FILE, both readable\n", stderr);
    return 2;
  }
  rapidjson::FileReadStream stream(schema_file, buffer, sizeof buffer);
  rapidjson::Document source;
  if (source.ParseStream(stream).HasParseError()) {
    std::fputs("the schema is not JSON\n", stderr);
    return 2;
  }
  rapidjson::SchemaDocument schema(source);
  rapidjson::SchemaValidator validator(schema);
  bool lines = std::string_view(argv[2]).ends_with(".jsonl");
  return (lines ? AcceptsLines(validator, argv[2]) : AcceptsDocument(validator, input)) ? 0 : 1;
}
