#include "test/Support.h"

#include "formats/Text.h"
#include "runtime/Run.h"

#include <sstream>

namespace qopt::test {

Result run(const std::string &source, RunSettings settings) {
  Sources sources;
  try {
    const tree::Program program =
        checkProgram(sources, sources.add({"test.qopt", source}), standardLibrary());
    JitCompiler compiler;
    Run running(sources, std::move(settings), compiler);
    Result result = running.execute(compiler.compileProgram(program, sources));
    if (result.error)
      throw Error(*result.error);
    EXPECT_EQ(running.liveObjects(), 0U) << "leaked by:\n" << source;
    return result;
  } catch (const Error &error) {
    throw std::runtime_error(error.diagnostic.render());
  }
}

std::string errorOf(const std::string &source, RunSettings settings) {
  try {
    const Result result = Program({"test.qopt", source}).run(std::move(settings));
    return result.error ? result.error->render() : "(no error)";
  } catch (const Error &error) {
    return error.diagnostic.render();
  }
}

const Datum &reportOf(const Result &result, const std::string &name) {
  for (const auto &[reported, value] : result.reports)
    if (reported == name)
      return value;
  throw std::runtime_error("nothing is reported as " + name);
}

double realOf(const Result &result, const std::string &name) {
  return std::get<double>(reportOf(result, name).value);
}

std::vector<double> realsOf(const Result &result, const std::string &name) {
  std::vector<double> reals;
  for (const Datum &item : std::get<Datum::List>(reportOf(result, name).value))
    reals.push_back(std::get<double>(item.value));
  return reals;
}

std::string projectFile(const std::string &path) {
  return readTextFile(QOPT_SOURCE_DIR "/" + path).text;
}

std::string dataPath(const std::string &path) { return QOPT_DATA_DIR "/" + path; }

std::vector<std::map<std::string, std::string>> dataTable(const std::string &path) {
  const auto split = [](const std::string &line) {
    std::vector<std::string> cells(1);
    bool isQuoted = false;
    for (const char character : line) {
      isQuoted ^= character == '"';
      if (character == ',' && !isQuoted)
        cells.emplace_back();
      else
        cells.back() += character;
    }
    return cells;
  };
  std::istringstream text(readTextFile(dataPath(path)).text);
  std::string line;
  std::getline(text, line);
  const std::vector<std::string> columns = split(line);
  std::vector<std::map<std::string, std::string>> rows;
  while (std::getline(text, line)) {
    rows.emplace_back();
    for (size_t column = 0; const std::string &cell : split(line))
      rows.back()[columns.at(column++)] = cell;
  }
  return rows;
}

void WithData::SetUp() {
  if (std::filesystem::is_directory(QOPT_DATA_DIR))
    return;
  if (std::getenv("CI"))
    FAIL() << "CI needs the public data in " QOPT_DATA_DIR;
  GTEST_SKIP() << "there is no public data in " QOPT_DATA_DIR;
}

} // namespace qopt::test
