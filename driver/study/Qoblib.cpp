#include "driver/study/Qoblib.h"

#include "core/Numbers.h"

#include <ctime>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <sstream>

namespace qopt::studies {
namespace {

namespace fs = std::filesystem;
using Fields = std::map<std::string, std::string>;

/// It can neither leave its folder nor start a formula.
std::string safeName(std::string text) {
  for (char &letter : text)
    if (std::isalnum(static_cast<unsigned char>(letter)) == 0 &&
        (&letter == text.data() || (letter != '.' && letter != '-')))
      letter = '_';
  return text;
}

std::string today() {
  const std::time_t now = std::time(nullptr);
  std::tm date{};
  std::ostringstream text;
  text << std::put_time(localtime_r(&now, &date), "%Y-%m-%d");
  return text.str();
}

std::string processor() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);)
    if (const size_t colon = line.find(": ");
        line.starts_with("model name") && colon != std::string::npos)
      return line.substr(colon + 2);
  return "a CPU";
}

void describeModel(const Model &model, Fields &fields) {
  const auto countIf = [&](auto holds) {
    return std::ranges::count_if(model.variables, holds, &Variable::kind);
  };
  const auto binaries = countIf(isTwoValued);
  const auto integers = countIf([](VariableKind kind) { return kind == VariableKind::Integer; });
  const auto all = std::ssize(model.variables) + std::ssize(model.substituted);
  std::vector<double> coefficients;
  size_t degree = 0;
  const auto add = [&](const TermSum &sum) {
    for (const auto &[factors, coefficient] : sum.terms())
      if (!factors.empty() && coefficient != 0) {
        coefficients.push_back(coefficient);
        degree = std::max(degree, factors.size());
      }
  };
  add(model.objective);
  for (const Constraint &constraint : model.constraints)
    add(constraint.difference);
  fields["Modeling Approach"] = std::string(degree <= 1   ? "Linear"
                                            : degree == 2 ? "Quadratic"
                                                          : "Polynomial") +
                                " model with " + countOf(model.constraints.size(), "constraint");
  fields["# Decision Variables"] = std::to_string(all);
  fields["# Binary Variables"] = std::to_string(binaries);
  fields["# Integer Variables"] = std::to_string(integers);
  fields["# Continuous Variables"] = std::to_string(all - binaries - integers);
  fields["# Non-Zero Coefficients"] = std::to_string(coefficients.size());
  if (coefficients.empty())
    return;
  const auto [least, most] = std::ranges::minmax(coefficients);
  const bool areWhole =
      std::ranges::all_of(coefficients, [](double each) { return each == std::round(each); });
  fields["Coefficients Type"] = least == 1 && most == 1 ? "Binary"
                                : areWhole              ? "Integer"
                                                        : "Continuous";
  fields["Coefficients Range"] = "[" + formatReal(least) + ", " + formatReal(most) + "]";
}

void describeRuns(std::span<const Row *const> runs, const Row &best, Fields &fields) {
  size_t feasible = 0;
  size_t successful = 0;
  double seconds = 0;
  double secondsToBest = 0;
  bool isQuantum = false;
  for (const Row *run : runs) {
    seconds += run->seconds;
    isQuantum |= run->ranCircuits();
    if (!run->hasResult() || !run->isFeasible)
      continue;
    ++feasible;
    successful += ties(run->objective.value(), best.objective.value());
    secondsToBest += run->incumbents.empty() ? run->seconds : run->incumbents.back().first;
  }
  if (best.isFeasible) {
    fields["Best Objective Value"] = formatReal(best.objective.value());
    fields["Time to Solution"] = formatReal(secondsToBest / static_cast<double>(feasible), 4);
  }
  if (const std::optional<double> bound = best.isProved ? best.objective : best.bound)
    fields["Optimality Bound"] = formatReal(*bound);
  fields["Algorithm Type"] = "Stochastic";
  fields["Paradigm"] = isQuantum ? "Quantum Simulator" : "Classical";
  fields["# Runs"] = std::to_string(runs.size());
  fields["# Feasible Runs"] = std::to_string(feasible);
  fields["# Successful Runs"] = std::to_string(successful);
  fields["Success Threshold"] = "0";
  fields["Total Runtime"] = fields["CPU Runtime"] =
      formatReal(seconds / static_cast<double>(runs.size()), 4);
}

/// A script reads this, so it has neither a byte order mark nor formulas that keep text.
std::string summaryText(const Fields &fields) {
  std::ostringstream text;
  text << join(std::vector<std::string>(qoblibColumns.begin(), qoblibColumns.end()), ",");
  for (char separator = '\n'; const std::string_view column : qoblibColumns) {
    const auto field = fields.find(std::string(column));
    text << std::exchange(separator, ',')
         << std::quoted(field == fields.end() ? "N/A" : field->second, '"', '"');
  }
  return text.str() + "\n";
}

/// QOBLIB's models spell x[5] as x#5, and its checker of independent sets wants the 5 alone.
std::string solutionText(const Model &model, const Row &row, bool listsNodes) {
  std::string text = "# Objective value = " + formatReal(row.objective.value()) + "\n";
  const auto add = [&](std::string name) {
    const double value = row.solution.contains(name) ? row.solution.at(name) : 0;
    if (const size_t bracket = name.find('['); bracket != std::string::npos && name.ends_with(']'))
      name = name.substr(0, bracket) + "#" + name.substr(bracket + 1, name.size() - bracket - 2);
    if (!listsNodes)
      text += name + " " + formatReal(value) + "\n";
    else if (value == 1)
      text += name.substr(name.find('#') + 1) + "\n";
  };
  for (const Variable &variable : model.variables)
    add(variable.name);
  for (const Substitution &substitution : model.substituted)
    add(substitution.name);
  return text;
}

std::string timeSeriesText(std::span<const Row *const> runs) {
  std::vector<std::string> lists;
  for (const Row *run : runs) {
    std::vector<std::string> entries;
    for (const auto &[seconds, objective] : run->incumbents)
      entries.push_back(R"({"Time": )" + formatReal(seconds, 4) + R"(, "Incumbent": )" +
                        formatReal(objective) + "}");
    lists.push_back("[" + join(entries, ", ") + "]");
  }
  return "[" + join(lists, ",\n ") + "]\n";
}

/// Such as {"method=qaoa", "p=2"}.
std::vector<std::string> assignmentsOf(const Plan &plan, size_t configuration) {
  std::vector<std::string> parts;
  for (size_t column = 0; column < plan.columns.size(); ++column)
    if (const auto &value = plan.configurations[configuration].values[column])
      parts.push_back(plan.columns[column] + "=" + toString(*value));
  return parts;
}

std::string workflowOf(const Request &request, std::vector<std::string> parts) {
  if (!request.program.empty())
    parts.insert(parts.begin(), fs::path(request.program).filename().string());
  for (const auto &[name, value] : request.arguments)
    if (!value.object)
      parts.push_back(name + "=" + toString(value));
  for (const auto &[name, values] : request.flags)
    parts.push_back("--" + name + "=" + join(values, " "));
  return "qopt study with " + join(parts, " ");
}

} // namespace

std::vector<std::string> qoblibNames(const Plan &plan) {
  if (plan.instanceInput.empty())
    throw Error("--qoblib needs the instances as files");
  std::vector<std::string> names;
  for (const Instance &instance : plan.instances) {
    fs::path path = instance.name;
    if (!instance.problem.object) {
      if (const fs::path packing = path.extension();
          packing == ".gz" || packing == ".xz" || packing == ".bz2")
        path.replace_extension();
      path = path.stem();
    }
    const std::string name = safeName(path.string());
    if (name.empty() || std::ranges::count(names, name) > 0)
      throw Error("--qoblib would give two instances the folder " + quote(name));
    names.push_back(name);
  }
  return names;
}

std::vector<OutputFile> qoblibFiles(const Request &request, const Plan &plan, const Rows &rows,
                                    const std::function<std::optional<Model>(size_t)> &modelOf,
                                    const WarningHandler &warn) {
  constexpr size_t leastRuns = 5;
  const auto complain = [&](std::string message, std::string help) {
    warn({.severity = Severity::Warning, .message = std::move(message), .help = std::move(help)});
  };
  std::map<std::pair<size_t, size_t>, std::vector<size_t>> jobsOf;
  for (size_t job = 0; job < rows.size(); ++job)
    jobsOf[{plan.jobs[job].instance, plan.jobs[job].configuration}].push_back(job);
  if (jobsOf.begin()->second.size() < leastRuns)
    complain("QOBLIB requires 5 runs of a stochastic method", "give --seeds 10");
  if (!request.qoblibFields.contains("Submitter"))
    complain("the submission names no submitter",
             "give --qoblib-field for each of Submitter, Affiliation and Reference");
  const bool listsNodes = request.qoblibListsNodes.value_or(
      std::ranges::count(request.flags, decltype(request.flags)::value_type{"as", {"mis"}}) > 0);
  const std::vector<std::string> names = qoblibNames(plan);
  const Fields common{{"Date", today()},
                      {"Hardware Specifications", "One thread of " + processor()}};
  const auto rank = [&](size_t job) {
    const Row &row = rows[job].value();
    const double objective = row.objective.value_or(0);
    return std::tuple(!row.hasResult() || !row.objective, !row.isFeasible,
                      row.isMaximum ? -objective : objective, !row.isProved);
  };

  std::vector<OutputFile> files;
  for (const auto &[place, jobs] : jobsOf) {
    const std::string &name = names[place.first];
    const std::vector<std::string> assignments = assignmentsOf(plan, place.second);
    const size_t bestJob = std::ranges::min(jobs, {}, rank);
    const Row &best = rows[bestJob].value();
    const std::optional<Model> model = std::get<0>(rank(bestJob)) ? std::nullopt : modelOf(bestJob);
    if (!model) {
      complain("the submission leaves out " + quote(name) + ", which has no solution", "");
      continue;
    }
    std::vector<const Row *> runs;
    for (const size_t job : jobs)
      runs.push_back(&rows[job].value());
    Fields fields = common;
    fields["Problem"] = name;
    fields["Workflow"] = workflowOf(request, assignments);
    fields["Remarks"] = "Times are in seconds, without compilation.";
    describeModel(*model, fields);
    describeRuns(runs, best, fields);
    for (const auto &[column, text] : request.qoblibFields)
      fields[column] = text;
    const fs::path stem = fs::path(request.qoblibFolder) /
                          (plan.configurations.size() > 1 ? safeName(join(assignments, "_")) : "") /
                          name / name;
    files.push_back({stem.string() + "_summary.csv", summaryText(fields)});
    files.push_back({stem.string() + "_solution.sol", solutionText(*model, best, listsNodes)});
    files.push_back({stem.string() + "_objective_time_series.json", timeSeriesText(runs)});
  }
  return files;
}

} // namespace qopt::studies
