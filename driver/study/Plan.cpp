#include "driver/study/Plan.h"

#include "core/Numbers.h"
#include "driver/Launch.h"
#include "driver/study/Digest.h"
#include "formats/Text.h"

#include <algorithm>
#include <future>
#include <set>

namespace qopt::studies {
namespace {

using Named = std::vector<std::pair<std::string, Datum>>;
using Command = CommandLine::Command;

constexpr double mostRows = 1e7;

/// A standard method or the user's program, with the names that it takes.
struct Subject {
  const tree::Input *input(const std::string &name) const {
    const auto found = std::ranges::find(program->inputs(), name, &tree::Input::name);
    return found == program->inputs().end() ? nullptr : &*found;
  }

  std::optional<Datum> method;
  std::shared_ptr<const Program> program;
};

void requireDistinct(const std::vector<std::string> &names, const std::string &what) {
  std::set<std::string> seen;
  for (const std::string &name : names)
    if (!seen.insert(name).second)
      throw Error(what + " " + quote(name) + " is given twice");
}

void checkNames(const Request &request) {
  std::vector<std::string> names;
  for (const auto &[name, problem] : request.instances)
    names.push_back(name);
  requireDistinct(names, "the instance");
  names.clear();
  for (const auto &[name, values] : request.sweeps) {
    names.push_back(name);
    if (values.empty() || std::ranges::any_of(values, [](auto &each) { return !!each.object; }))
      throw Error("--over " + quote(name) + " needs numbers, texts or lists as its values");
  }
  for (const auto &[name, value] : request.arguments)
    names.push_back(name);
  requireDistinct(names, "the setting");
}

const Sweep *findSweep(const Request &request, const std::string &name) {
  const auto found = std::ranges::find(request.sweeps, name, &Sweep::name);
  return found == request.sweeps.end() ? nullptr : &*found;
}

std::vector<uint64_t> seedsOf(const Request &request) {
  std::vector<uint64_t> seeds;
  const Sweep *listed = findSweep(request, "seed");
  if (!listed) {
    for (uint64_t index = 0; index < request.seeds; ++index)
      seeds.push_back(request.firstSeed + index);
    return seeds;
  }
  if (request.seeds != Request().seeds || request.firstSeed != Request().firstSeed)
    throw Error("--over seed cannot go with --seed or --seeds");
  std::vector<std::string> texts;
  for (const Datum &value : listed->values) {
    seeds.push_back(commandLineFor(Command::Run, {{"seed", {toString(value)}}}).run.seed);
    texts.push_back(std::to_string(seeds.back()));
  }
  requireDistinct(texts, "the seed");
  return seeds;
}

std::string flagOf(std::string name) {
  std::ranges::replace(name, '_', '-');
  return name;
}

/// A switch is on for "true", and a list loses its brackets.
void addFlag(OptionValues &flags, const std::string &name, const Datum &value) {
  std::string text = toString(value);
  if (text.starts_with('['))
    std::erase_if(text,
                  [](char letter) { return letter == '[' || letter == ']' || letter == ' '; });
  if (text != "false")
    flags.emplace_back(flagOf(name),
                       text == "true" ? std::vector<std::string>() : std::vector{text});
}

Datum typedFlagValue(const Datum &value) {
  const std::string text = toString(value);
  if (const auto whole = parseInt(text))
    return {*whole};
  if (const auto real = parseReal(text))
    return {*real};
  return text == "true" || text == "false" ? Datum{text == "true"} : value;
}

Subject methodSubject(const Request &request, const Datum &method) {
  OptionValues flags = request.flags;
  flags.push_back({"method", {toString(method)}});
  DataRequest data = commandLineFor(Command::Solve, flags, true).data.value();
  for (const std::string &name : argumentsOf(data.method))
    if (findSweep(request, name) ||
        std::ranges::count(request.arguments, name, &Named::value_type::first) > 0)
      data.arguments.push_back(name);
  return {method, std::make_shared<Program>(programFor(data))};
}

std::vector<Subject> subjectsOf(const Request &request) {
  if (!request.program.empty())
    return {{{},
             std::make_shared<Program>(request.programText.empty()
                                           ? readTextFile(request.program)
                                           : decodeText(request.program, request.programText),
                                       CheckOptions{request.importPath})}};
  std::vector<std::future<Subject>> checks;
  for (const Datum &method : findSweep(request, "method")->values)
    checks.push_back(std::async(std::launch::async, methodSubject, std::cref(request), method));
  std::vector<Subject> subjects;
  for (std::future<Subject> &check : checks)
    subjects.push_back(check.get());
  return subjects;
}

/// The program's one graph or model that nothing else gives a value.
std::string inputForFiles(const Request &request, const Program &program) {
  std::vector<std::string> all;
  std::vector<std::string> needed;
  for (const tree::Input &input : program.inputs()) {
    const std::string type = toString(input.type);
    if ((type != "graph" && type != "model" && type != "hamiltonian") ||
        findSweep(request, input.name) ||
        std::ranges::count(request.arguments, input.name, &Named::value_type::first) > 0)
      continue;
    all.push_back(input.name);
    if (!input.hasDefault)
      needed.push_back(input.name);
  }
  if (all.size() == 1 || needed.size() == 1)
    return needed.empty() ? all[0] : needed[0];
  throw Error(Diagnostic{
      .place = {request.program},
      .message = all.empty() ? "this program has no input that could take the files"
                             : "the files could go to any of the inputs " + join(all, ", "),
      .help = all.empty() ? "declare one, as in 'input G: graph' or 'input P: model'"
                          : "give the others their values with --set"});
}

class Planner {
public:
  Planner(const Request &request, Plan &plan)
      : request(request), plan(plan), subjects(subjectsOf(request)) {
    for (const Sweep &sweep : request.sweeps)
      if (sweep.name != "seed")
        sweeps.push_back(&sweep);
    std::ranges::stable_partition(sweeps, [&](const Sweep *sweep) { return isMethod(*sweep); });
  }

  void addConfigurations() {
    double count = 1;
    for (const auto &[name, value] : request.arguments)
      if (!isTaken(name))
        failOnName("--set", name);
    for (const Sweep *sweep : sweeps) {
      check(*sweep);
      plan.columns.push_back(sweep->name);
      count *= static_cast<double>(sweep->values.size());
    }
    if (count > mostRows / 100)
      throw Error("these sweeps have " + formatReal(count) + " combinations, which is too many");
    for (const Subject &subject : subjects)
      combine(subject, {});
  }

  const Program &firstProgram() const { return *subjects.front().program; }

private:
  bool isMethod(const Sweep &sweep) const {
    return request.program.empty() && sweep.name == "method";
  }
  bool isTaken(const std::string &name) const {
    return std::ranges::any_of(subjects, [&](const Subject &each) { return each.input(name); });
  }

  [[noreturn]] void failOnName(const std::string &flag, const std::string &name) const {
    std::set<std::string> known;
    for (const Subject &subject : subjects)
      if (subject.method)
        for (const std::string &argument : argumentsOf(toString(*subject.method)))
          known.insert(argument);
      else
        for (const tree::Input &input : subject.program->inputs())
          known.insert(input.name);
    const std::vector names(known.begin(), known.end());
    throw Error(flag + " names " + quote(name) + ", but " +
                    (request.program.empty() ? "none of the methods has such an argument"
                                             : "the program has no such input"),
                names.empty() ? "there are none" : "there are " + join(names, ", "));
  }

  void check(const Sweep &sweep) const {
    const std::string flag = flagOf(sweep.name);
    if (!isMethod(sweep) && !isTaken(sweep.name)) {
      if (flag == "method" || !isFlag("--" + flag))
        failOnName("--over", sweep.name);
      // The study's own flags are not those of a row, and these would change its problem.
      if (std::set<std::string>{"as", "baselines", "executor", "import-path", "journal", "json",
                                "report", "resume", "set", "threads"}
              .contains(flag))
        throw Error("a study cannot sweep --" + flag);
      if (std::ranges::count(request.flags, flag, &OptionValues::value_type::first) > 0)
        throw Error("--" + flag + " is both given and swept");
    }
    std::vector<std::string> texts;
    const auto taker =
        std::ranges::find_if(subjects, [&](const Subject &each) { return each.input(sweep.name); });
    for (const Datum &value : sweep.values)
      texts.push_back(toString(taker == subjects.end() ? typedFlagValue(value)
                                                       : typed(*taker, sweep.name, value)));
    requireDistinct(texts, "in --over " + sweep.name + ", the value");
  }

  static Datum typed(const Subject &subject, const std::string &name, const Datum &value) {
    try {
      return subject.program->valueFor(*subject.input(name), value);
    } catch (Error &error) {
      blameDataFile(error.diagnostic, "");
      throw;
    }
  }

  /// Goes on from the values of the first sweeps.
  void combine(const Subject &subject, const std::vector<std::optional<Datum>> &values) {
    if (values.size() == sweeps.size())
      return add(subject, values);
    const Sweep &sweep = *sweeps[values.size()];
    const auto with = [&](std::optional<Datum> value) {
      std::vector<std::optional<Datum>> longer = values;
      longer.push_back(std::move(value));
      combine(subject, longer);
    };
    if (isMethod(sweep))
      return with(subject.method);
    if (isTaken(sweep.name) && !subject.input(sweep.name))
      return with({});
    for (const Datum &value : sweep.values)
      with(isTaken(sweep.name) ? typed(subject, sweep.name, value) : typedFlagValue(value));
  }

  void add(const Subject &subject, const std::vector<std::optional<Datum>> &values) {
    OptionValues flags = request.flags;
    std::map<std::string, Datum> inputs;
    for (const auto &[name, value] : request.arguments)
      if (subject.input(name))
        inputs[name] = typed(subject, name, value);
    for (size_t index = 0; const std::optional<Datum> &value : values) {
      const std::string &name = sweeps[index++]->name;
      if (value && subject.input(name))
        inputs[name] = *value;
      else if (value)
        addFlag(flags, name, *value);
    }
    auto [parsed, isNew] = lines.try_emplace(flags);
    if (isNew)
      parsed->second = subject.method ? commandLineFor(Command::Solve, flags, true)
                                      : commandLineFor(Command::Run, flags);
    auto line = std::make_shared<CommandLine>(parsed->second);
    // Without noise a device only serves to count gates.
    const std::string device = std::exchange(line->device, "");
    if (!device.empty() && isNew)
      line->compiler.load(device, [](const Diagnostic &) {});
    if (const std::optional<Diagnostic> idle = findIdleFlag(*line))
      throw Error(*idle);
    line->device = device;
    line->run.inputs = std::move(inputs);
    plan.configurations.push_back({values, subject.program, std::move(line)});
  }

  const Request &request;
  Plan &plan;
  const std::vector<Subject> subjects;
  std::vector<const Sweep *> sweeps;
  std::map<OptionValues, CommandLine> lines;
};

void noteSettings(const Request &request, const Program &program, Plan &plan) {
  for (const auto &[name, values] : request.flags)
    plan.settings["--" + name] += join(values, " ");
  for (const auto &[name, value] : request.arguments)
    plan.settings["--set " + name] = value.object ? digestOf(value) : toString(value);
  for (const std::string &plugin : plan.configurations.front().line->plugins)
    plan.settings["the plugin " + quote(plugin)] = digestOfFile(plugin);
  if (request.program.empty())
    return;
  std::string texts;
  for (size_t index = 0; index < program.files().size(); ++index)
    if (const SourceFile &file = program.files()[index]; !file.isLibrary) {
      texts += digestOfText(file.text);
      plan.sourceFiles.push_back(file.name);
    }
  plan.settings["the program"] = digestOfText(texts);
}

} // namespace

Plan::Plan(Request request) : instances(request.instances) {
  if (request.program.empty() && !findSweep(request, "method"))
    request.sweeps.push_back({"method", {{std::string("qaoa")}}});
  checkNames(request);
  if (!request.program.empty() &&
      std::ranges::count(request.flags, "as", &OptionValues::value_type::first) > 0)
    throw Error("--as states the problem for a method, but " + quote(request.program) +
                    " is a program, which states its own",
                "leave out one of the two");
  if (instances.empty() && request.program.empty())
    throw Error("a study needs instances or a program");
  const std::vector<uint64_t> seeds = seedsOf(request);
  Planner planner(request, *this);
  planner.addConfigurations();
  const Program &program = planner.firstProgram();
  if (instances.empty())
    instances.emplace_back();
  else
    instanceInput = request.program.empty() ? dataInput : inputForFiles(request, program);
  for (const tree::Input &input : program.inputs())
    if (!input.hasDefault && input.name != instanceInput &&
        !configurations.front().line->run.inputs.contains(input.name))
      throw Error(Diagnostic{.place = program.files().excerpt(input.location),
                             .message = "the input " + quote(input.name) + " has no value",
                             .help = "give it with --set or --over, or name files for it"});
  noteSettings(request, program, *this);

  if (const double rows = static_cast<double>(instances.size() * seeds.size()) *
                          static_cast<double>(configurations.size());
      rows > mostRows)
    throw Error("this study has " + formatReal(rows) + " rows, and the limit is 10 million");
  for (size_t instance = 0; instance < instances.size(); ++instance)
    for (size_t configuration = 0; configuration < configurations.size(); ++configuration)
      for (const uint64_t seed : seeds)
        jobs.push_back({instance, configuration, seed});
}

std::string Plan::keyOf(const Job &job) const {
  std::set<std::string> parts;
  for (size_t column = 0; const auto &value : configurations[job.configuration].values) {
    if (value)
      parts.insert(columns[column] + "=" + toString(*value));
    ++column;
  }
  return instances[job.instance].name + "\t" + join(std::vector(parts.begin(), parts.end()), "\t") +
         "\t" + std::to_string(job.seed);
}

} // namespace qopt::studies
