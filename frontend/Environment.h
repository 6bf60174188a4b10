#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace qopt {

/// The checker's only view of files and of environment variables. It asks each question once and
/// keeps the answer. With the same answers, the same source is the same program.
class Environment {
public:
  enum class Question : uint8_t { Variable, Existence, Identity, Text };
  struct Answer {
    Question question;
    std::string subject;
    std::string text;
  };

  /// Empty if it is not set.
  std::string variable(const std::string &name) { return ask(Question::Variable, name); }
  bool exists(const std::string &path) { return !ask(Question::Existence, path).empty(); }
  /// One name for a file, by whatever path it is reached.
  std::string identityOf(const std::string &path) { return ask(Question::Identity, path); }
  /// Throws as `readTextFile` does.
  std::string textOf(const std::string &path) { return ask(Question::Text, path); }

  /// In the order of the questions.
  const std::vector<Answer> &answers() const { return given; }
  /// Asks the questions of an earlier check, up to the first whose answer has changed.
  bool agreesWith(std::span<const Answer> earlier);

private:
  const std::string &ask(Question question, const std::string &subject);

  std::vector<Answer> given;
  std::map<std::pair<Question, std::string>, size_t> positions;
};

} // namespace qopt
