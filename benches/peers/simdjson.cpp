// simdjson with no schema: what it costs merely to check that the input is JSON. It uses the DOM
// parser, because the on-demand one does not check the values that it skips.

#include <cstdio>
#include <string_view>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <simdjson.h>

namespace {

// Maps the file over a slightly longer run of zeros, as the parser reads a little past the end.
const char* MapPadded(int file, size_t size) {
  void* room = mmap(nullptr, size + simdjson::SIMDJSON_PADDING, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) return nullptr;
  void* text = mmap(room, size, PROT_READ, MAP_PRIVATE | MAP_FIXED | MAP_POPULATE, file, 0);
  return text == MAP_FAILED ? nullptr : static_cast<const char*>(text);
}

bool ParsesLines(simdjson::dom::parser& parser, const char* text, size_t size) {
  simdjson::dom::document_stream documents;
  if (parser.parse_many(text, size, simdjson::dom::DEFAULT_BATCH_SIZE).get(documents)) return false;
  for (auto document : documents) {
    if (document.error()) return false;
  }
  return documents.truncated_bytes() == 0;
}

}  // namespace

int main(int argc, char** argv) {
  int file = argc == 3 ? open(argv[2], O_RDONLY) : -1;
  struct stat status;
  const char* text = fstat(file, &status) == 0 ? MapPadded(file, status.st_size) : nullptr;
  if (!text) {
    std::fputs("usage: simdjson IGNORED_SCHEMA FILE, the file readable and not empty\n", stderr);
    return 2;
  }
  simdjson::dom::parser parser;
  parser.threaded = false;
  bool lines = std::string_view(argv[2]).ends_with(".jsonl");
  return (lines ? ParsesLines(parser, text, status.st_size) : !parser.parse(text, status.st_size, false).error()) ? 0 : 1;
}
