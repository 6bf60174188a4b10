#include "driver/CircuitProgram.h"

#include "core/Numbers.h"
#include "formats/Text.h"
#include "formats/circuits/CircuitReaders.h"

#include <filesystem>

namespace qopt {

bool isCircuitFile(const std::string &path) {
  // A pipe can be read only once, so only its name can tell.
  std::error_code ignored;
  try {
    const bool isRead = !path.ends_with(".qopt") && std::filesystem::is_regular_file(path, ignored);
    return circuits::detectFormat(isRead ? readTextFile(path) : SourceFile{path}) != nullptr;
  } catch (const Error &) {
    return false; // The reader that takes it instead says what is wrong.
  }
}

bool hasCircuit(const CommandLine &line) {
  using enum CommandLine::Command;
  if (!line.circuitFormat.empty())
    return true;
  const bool isSaidToBeData =
      line.run.reading.format || (line.data && (line.data->problem || !line.data->method.empty()));
  return (line.command == Run || line.isForDevice() || line.command == Explain) &&
         !isSaidToBeData && isCircuitFile(line.file);
}

SourceFile circuitProgram() {
  return {generatedProgramName, R"(import std.circuits
input _data: string
input _format: string
input _names: string[]
input _values: real[]
input shots: int = 1000
let _state = read_circuit(_data, _names, _values, _format)
report counts = bit_counts(_state, sample(_state, shots))
)"};
}

void bindCircuit(CommandLine &line) {
  Datum::List names;
  Datum::List values;
  for (auto &[name, text] : std::exchange(line.assignments, {})) {
    if (name == "shots") {
      line.assignments.emplace_back(name, text);
      continue;
    }
    const std::optional<double> value = parseReal(text);
    if (!value)
      throw Error("cannot set " + quote(name) + ": a parameter is a number, but this is " +
                  quote(text));
    names.push_back({name});
    values.push_back({*value});
  }
  line.run.inputs[dataInput] = {line.file};
  line.run.inputs["_format"] = {line.circuitFormat};
  line.run.inputs["_names"] = {std::move(names)};
  line.run.inputs["_values"] = {std::move(values)};
}

std::map<std::string, double> boundParameters(const CommandLine &line) {
  const auto &values = std::get<Datum::List>(line.run.inputs.at("_values").value);
  std::map<std::string, double> bound;
  for (size_t index = 0;
       const Datum &name : std::get<Datum::List>(line.run.inputs.at("_names").value))
    bound[std::get<std::string>(name.value)] = std::get<double>(values[index++].value);
  return bound;
}

} // namespace qopt
