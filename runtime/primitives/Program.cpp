#include "runtime/primitives/Binding.h"
#include "runtime/values/Conversion.h"

#include <algorithm>

// What every program needs: calls, globals, text, inputs and results.

namespace qopt {
namespace {

/// An instance shares no stream with a run that has the same seed.
constexpr uint64_t instanceStreams = uint64_t{1} << 63;

void setGlobal(int64_t slot, const Sequence &box) {
  std::vector<Word> &globals = Run::current().globals;
  globals.resize(std::max<size_t>(globals.size(), slot + 1));
  globals[slot] = Ref<Sequence>::share(box).leak();
}

Any global(int64_t slot) {
  Run &run = Run::current();
  Word &box = run.globals[slot];
  if (box == 0)
    box = run.fetchGlobal(slot);
  return {Object::at<Sequence>(box).share(0)};
}

void releaseGlobals() {
  for (const Word box : std::exchange(Run::current().globals, {}))
    if (box != 0)
      Object::at(box).release();
}

Ref<Text> joinTexts(const Text &first, const Text &second) {
  const size_t length = first.value.size() + second.value.size();
  Run::current().memory.require(2 * static_cast<double>(length), "this string");
  Polling::poll();
  std::string joined;
  joined.reserve(length);
  return make<Text>(std::move(joined.append(first.value).append(second.value)));
}

/// The text may come from data, so of all control codes only line ends and tabs are let through.
void print(const Sequence &box) {
  const std::string text = toString(toDatum(box, 0));
  std::string shown;
  for (size_t begin = 0; begin < text.size();) {
    const size_t end = std::min(text.find_first_of("\n\t", begin), text.size());
    shown += printable(std::string_view(text).substr(begin, end - begin)) + text.substr(end, 1);
    begin = end + 1;
  }
  Run::current().settings.print(shown);
}

Any callHost(const Text &name, const Sequence &arguments, const Text &type) {
  Datum::List values;
  for (size_t index = 0; index < arguments.size(); ++index)
    values.push_back(toDatum(arguments, index));
  Run &run = Run::current();
  if (run.tape.size() > 0)
    run.loseDerivative();
  Datum answer;
  try {
    const MemoryWatch::HostCall hostCall(run.memoryWatch);
    answer = std::get<HostFunction>(*run.settings.inputs.at(name.value).object)(values);
    if (type.value.empty())
      return {};
    answer = conformed(std::move(answer), type.value);
  } catch (const std::exception &error) {
    run.poll();
    throw Error("the host function " + quote(name.value) + " failed: " + error.what());
  }
  return {fromDatum(answer, type.value)};
}

Datum datumForResult(const Sequence &entry) {
  const auto &toHost = Run::current().settings.toHost;
  return toHost && entry.kindAt(0) == kind::object
             ? Datum{.value = "<packed>", .hostValue = toHost(entry)}
             : toDatum(entry, 0);
}

void report(const Sequence &entry) {
  Datum value = datumForResult(entry);
  Run &run = Run::current();
  auto &reports = run.result.reports;
  const std::string name = entry.fieldNames().front();
  // What a method of the library reports never replaces the program's own value.
  if (!run.sources[run.site.file].isLibrary)
    run.ownReports.insert(name);
  else if (run.ownReports.contains(name))
    return;
  auto found =
      std::ranges::find_if(reports, [&](const auto &known) { return known.first == name; });
  if (found == reports.end())
    found = reports.emplace(found, name, Datum());
  found->second = std::move(value);
}

void track(const Sequence &entry) {
  Datum value = datumForResult(entry);
  std::vector<History> &histories = Run::current().result.histories;
  const std::string name = entry.fieldNames().front();
  auto found = std::ranges::find(histories, name, &History::name);
  if (found == histories.end())
    found = histories.emplace(found, name);
  found->add(std::move(value));
}

} // namespace

std::vector<Primitive> programPrimitives() {
  return {
      bind<[] { Run::current().enterCall(); }>("enter_call"),
      bind<[] { Run::current().leaveCall(); }>("leave_call"),
      bind<[] { Run::current().tick(); }>("poll"),
      bind<[] { return Run::current().isOutOfTime(); }>("out_of_time"),
      bind<[] { return Run::current().solving && Run::current().settings.target; }>("has_target"),
      bind<[](const Text &message) -> void { throw Error(message.value); }>("fail"),
      bind<setGlobal>("set_global"),
      bind<global>("global"),
      bind<releaseGlobals>("release_globals"),
      bind<[](int64_t characters, int64_t length) {
        return make<Text>(std::bit_cast<const char *>(characters), length);
      }>("text"),
      bind<joinTexts>("join_texts"),
      bind<[](const Sequence &box) { return make<Text>(toString(toDatum(box, 0))); }>("str"),
      bind<print>("print"),
      bind<[](const Text &name) { return Run::current().settings.inputs.contains(name.value); }>(
          "has_input"),
      bind<[](const Text &name, const Text &type) {
        return Any{fromDatum(Run::current().settings.inputs.at(name.value), type.value)};
      }>("input"),
      bind<[](int64_t first, int64_t next, int64_t end) {
        const auto since = [first](int64_t index) {
          return static_cast<double>(index) - static_cast<double>(first);
        };
        Run::current().show(
            {Progress::Work::Loop, Run::current().site.packed(), since(next), since(end)});
      }>("show_round"),
      bind<callHost>("call_host"),
      bind<[](const Text &name, const Sequence &arguments) {
        callHost(name, arguments, *make<Text>());
      }>("notify_host"),
      bind<[](int64_t seed) {
        Run::current().seeds.push_back({static_cast<uint64_t>(seed), instanceStreams});
      }>("enter_seed"),
      bind<[] { Run::current().seeds.pop_back(); }>("leave_seed"),
      bind<[](const Text &message) { Run::current().warn(Run::current().site, message.value); }>(
          "warn"),
      bind<[](const Sequence &closures) { Run::current().settings.serveCalls(closures); }>(
          "serve_calls"),
      bind<report>("report"),
      bind<track>("track"),
  };
}

} // namespace qopt
