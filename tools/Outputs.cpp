#include "tools/Outputs.h"

#include "formats/Files.h"

#include <algorithm>
#include <filesystem>

namespace qopt {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void failOnInput(const std::string &path) {
  throw Error("writing " + quote(path) + " would destroy an input",
              "choose another name for the output");
}

[[noreturn]] void failOnClash(const std::string &path) {
  throw Error("two outputs would both be written to " + quote(path),
              "choose another name for one of them");
}

} // namespace

Outputs::Outputs(const Program &program, CommandLine &line) {
  std::vector<std::string> named{line.file};
  for (size_t file = 0; file < program.files().size(); ++file)
    named.push_back(program.files()[file].name);
  named.insert(named.end(), line.plugins.begin(), line.plugins.end());
  opened = named;
  for (const auto &[name, text] : line.assignments)
    named.push_back(text);
  std::ranges::copy_if(named, std::back_inserter(inputs), [](const std::string &path) {
    std::error_code ignored;
    return fs::exists(path, ignored);
  });
  line.run.onRead = [this](const std::string &path) { addInput(path); };
  line.run.onWrite = [this](const std::string &path) { addWritten(path); };
}

void Outputs::addInput(const std::string &path) {
  if (std::ranges::count(inputs, path) == 0)
    inputs.push_back(path);
  if (std::ranges::count(opened, path) == 0)
    opened.push_back(path);
  if (isAmong(path, outputs))
    failOnInput(path);
}

void Outputs::addWritten(const std::string &path) {
  if (!written.contains(path) && isAmong(path, opened))
    failOnInput(path);
  if (isAmong(path, outputs))
    failOnClash(path);
  written.insert(path);
}

bool Outputs::isInput(const std::string &path) const { return isAmong(path, inputs); }

void Outputs::claim(const std::string &path) {
  if (isInput(path))
    failOnInput(path);
  // Later circuits have names of their own, so only the first few can clash with each other.
  constexpr size_t namedByUser = 3;
  if (isAmong(path, outputs))
    failOnClash(path);
  requireWritable(path);
  if (outputs.size() < namedByUser)
    outputs.push_back(path);
}

} // namespace qopt
