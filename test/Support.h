#pragma once

#include "driver/Program.h"

#include <gmock/gmock.h>

#include <filesystem>

namespace qopt::test {

/// Runs a program that must end well and free all of its objects.
Result run(const std::string &source, RunSettings settings = {});
/// The rendered message of a program that must fail, at any stage.
std::string errorOf(const std::string &source, RunSettings settings = {});

const Datum &reportOf(const Result &result, const std::string &name);
double realOf(const Result &result, const std::string &name);
std::vector<double> realsOf(const Result &result, const std::string &name);

/// The text of a file of the project.
std::string projectFile(const std::string &path);
std::string dataPath(const std::string &path);
/// The rows of a table of public data, each by column name.
std::vector<std::map<std::string, std::string>> dataTable(const std::string &path);

/// For tests that read public data. Without it they are skipped, but under CI they fail.
class WithData : public testing::Test {
protected:
  void SetUp() override;
};

} // namespace qopt::test
