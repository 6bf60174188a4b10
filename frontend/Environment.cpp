#include "frontend/Environment.h"

#include "formats/Text.h"

#include <algorithm>
#include <filesystem>

namespace qopt {
namespace {

std::string lookUp(Environment::Question question, const std::string &subject) {
  using enum Environment::Question;
  if (question == Text)
    return readTextFile(subject).text;
  if (question == Variable) {
    const char *value = std::getenv(subject.c_str()); // NOLINT(concurrency-mt-unsafe)
    return value ? value : "";
  }
  std::error_code failure;
  if (question == Existence)
    return std::filesystem::exists(subject, failure) ? "yes" : "";
  const std::filesystem::path canonical = std::filesystem::weakly_canonical(subject, failure);
  return failure ? subject : canonical.string();
}

} // namespace

const std::string &Environment::ask(Question question, const std::string &subject) {
  if (const auto known = positions.find({question, subject}); known != positions.end())
    return given[known->second].text;
  given.push_back({question, subject, lookUp(question, subject)});
  positions[{question, subject}] = given.size() - 1;
  return given.back().text;
}

bool Environment::agreesWith(std::span<const Answer> earlier) {
  try {
    return std::ranges::all_of(earlier, [&](const Answer &answer) {
      return ask(answer.question, answer.subject) == answer.text;
    });
  } catch (const Error &) {
    return false;
  }
}

} // namespace qopt
