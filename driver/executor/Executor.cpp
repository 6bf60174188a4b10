#include "driver/executor/Executor.h"

#include "core/Numbers.h"
#include "driver/JsonOutput.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SHA256.h"

namespace qopt {
namespace {

constexpr int protocolVersion = 1;

/// Of the circuit as the program wrote it, so that a new calibration does not change it. Nine
/// digits leave room for another processor's rounding.
std::string fingerprintOf(const Recording &recording) {
  llvm::SHA256 hash;
  const auto add = [&](const std::string &text) { hash.update(text + ";"); };
  const auto addNumbers = [&](std::span<const double> numbers) {
    for (const double number : numbers)
      add(formatReal(std::abs(number) < 1e-12 ? 0 : number, 9));
  };
  const auto addStrings = [&](const PauliList &strings) {
    for (const PauliString &string : strings.strings())
      add(toString(string));
  };
  const Circuit &circuit = recording.circuit;
  addNumbers(std::array{1.0 * circuit.qubits, static_cast<double>(circuit.start.kind),
                        1.0 * circuit.start.weight});
  for (const CircuitStep &step : circuit.steps) {
    if (const auto *evolve = std::get_if<EvolveStep>(&step)) {
      addStrings(*evolve->strings);
      addNumbers(std::array{1.0 * evolve->steps, 1.0 * evolve->checks});
    } else if (const auto *drive = std::get_if<CounterdiabaticStep>(&step)) {
      addStrings(*drive->from);
      addStrings(*drive->to);
      addNumbers(std::array{1.0 * drive->order, 1.0 * drive->steps});
    } else {
      const auto &gate = std::get<GateStep>(step);
      add(std::string(infoOf(gate.gate).name));
      addNumbers(std::vector<double>(gate.qubits.begin(), gate.qubits.end()));
    }
  }
  addNumbers(recording.arguments.scalars);
  for (const auto &array : recording.arguments.arrays)
    addNumbers(*array);
  return llvm::toHex(hash.final(), true).substr(0, 32);
}

/// In a random order, without those that fail a parity check.
Samples samplesOf(const Backend::Order &order, const std::deque<Answer> &answers) {
  const uint32_t qubits = order.recording.circuit.qubits;
  RandomStream random = order.random;
  Samples samples(qubits);
  for (const Answer &answer : answers) {
    if (answer.bits != qubits + answer.checks.size())
      throw Error("the journal has " + countOf(answer.bits, "bit") + " for a circuit of " +
                  countOf(qubits, "qubit"));
    std::vector<const std::string *> shots;
    for (const auto &[key, count] : answer.counts)
      shots.insert(shots.end(), count, &key);
    Postselection own(answer.checks);
    for (size_t shot = 0; shot < answer.shots; ++shot) {
      std::swap(shots[shot], shots[shot + random.below(shots.size() - shot)]);
      const auto isSet = [&key = *shots[shot]](uint32_t bit) {
        return key[key.size() - 1 - bit] == '1';
      };
      if (!own.add(isSet))
        continue;
      Samples row(qubits, 1);
      for (uint32_t qubit = 0; qubit < qubits; ++qubit)
        row.write(0, qubit, isSet(qubit));
      samples.append(row.row(0));
    }
  }
  if (samples.size() == 0)
    Postselection().requireKept("take more shots, or use a shorter circuit");
  return samples;
}

} // namespace

JsonValue Executor::ask(const std::string &request, const std::function<void()> &poll) {
  std::string bare = request.substr(0, request.size() - 1);
  if (child)
    child->writeLine(bare, poll);
  for (;;) {
    std::string line;
    try {
      line = child ? child->readLine(poll) : settings.handler(std::exchange(bare, {}));
    } catch (const Error &) {
      throw;
    } catch (const std::exception &error) {
      poll();
      throw Error(std::string("the executor failed: ") + error.what());
    }
    const JsonValue answer = JsonValue::parse({"<the executor's answer>", line});
    if (const auto error = answer.find("error"))
      throw Error("the executor failed: " + error->text());
    if (!answer.find("status") || answer.find("counts") || answer.find("protocol"))
      return answer;
    poll();
  }
}

void Executor::connect(const std::function<void()> &poll) {
  if (target)
    return;
  if (!settings.handler && settings.command.empty())
    throw Error("the journal has no answer for this circuit", "give --executor to go on");
  if (!settings.handler)
    child.emplace(settings.command, settings.timeout);
  const JsonValue hello = ask(dump({{"type", "hello"}, {"protocol", protocolVersion}}), poll);
  hello["protocol"].integer(protocolVersion, protocolVersion);
  const auto limit = [&](const char *key, int64_t least, int64_t most) -> std::optional<uint64_t> {
    const auto value = hello.find(key);
    return value ? std::optional<uint64_t>(value->integer(least, most)) : std::nullopt;
  };
  fewestShots = limit("min_shots", 1, 1'000'000).value_or(1);
  const auto least = static_cast<int64_t>(fewestShots);
  mostBatchShots = limit("max_batch_shots", least, INT64_MAX).value_or(INT64_MAX);
  mostShots = std::min(limit("max_shots", least, INT64_MAX).value_or(INT64_MAX), mostBatchShots);
  mostCircuits = limit("max_circuits", 1, INT64_MAX).value_or(INT64_MAX);

  if (settings.device.empty() && !hello.find("device"))
    throw Error("the executor names no device", "give --device");
  if (const auto emit = hello.find("emit"); emit && !settings.format)
    settings.format = emit->choice<Format>(formatNames);
  ExportSettings chosen{
      loadDevice(settings.device.empty() ? hello["device"].text() : settings.device, settings.warn),
      settings.format.value_or(Format::Qasm3), settings.synthesis, settings.compiler};
  adaptDevice(chosen.device, chosen.format, false, settings.isFractional);
  target = std::move(chosen);
}

void Executor::send(std::span<const Piece> batch, const std::function<void()> &poll) {
  Json circuits = Json::array();
  for (const Piece &piece : batch)
    circuits.push_back({{"text", piece.exported->text},
                        {"shots", shotsFor(piece)},
                        {"qubits", piece.exported->measured}});
  const JsonValue reply =
      ask(dump({{"type", "run"}, {"id", ++requests}, {"circuits", std::move(circuits)}}), poll);
  if (reply["id"].real() != static_cast<double>(requests))
    reply["id"].fail("this answers another request than number " + std::to_string(requests));
  const std::vector<JsonValue> counts = reply["counts"].items();
  if (counts.size() != batch.size())
    reply["counts"].fail("there are counts for " + countOf(counts.size(), "circuit") +
                         ", but the batch has " + std::to_string(batch.size()));
  for (size_t index = 0; index < batch.size(); ++index) {
    Answer &answer = *batch[index].answer;
    if (const uint64_t total = answer.readCounts(counts[index]); total != shotsFor(batch[index]))
      counts[index].fail("these counts add up to " + std::to_string(total) + ", but " +
                         countOf(shotsFor(batch[index]), "shot") + " were asked for");
    journal.add(answer);
  }
}

std::vector<Samples> Executor::run(std::span<const Order> orders,
                                   const std::function<void()> &poll) {
  std::vector<std::deque<Answer>> answers(orders.size());
  std::vector<Piece> batch;
  uint64_t batchShots = 0;
  for (size_t index = 0; index < orders.size(); ++index) {
    const std::string fingerprint = fingerprintOf(orders[index].recording);
    uint64_t left = orders[index].shots;
    for (; left > 0 && !journal.unplayed.empty(); journal.unplayed.pop_front()) {
      Answer &known = journal.unplayed.front();
      if (known.circuit != fingerprint || known.shots > left)
        throw Error("the journal " + quote(journal.path) +
                        " has another circuit, or other shots, at this point",
                    "resume with the same program, inputs and flags");
      left -= answers[index].emplace_back(std::move(known)).shots;
    }
    if (left == 0)
      continue;
    connect(poll);
    const auto exported =
        std::make_shared<Exported>(exportCircuit(orders[index].recording, left, target.value()));
    while (left > 0) {
      const Piece piece{exported,
                        &answers[index].emplace_back(Answer{
                            fingerprint, std::min(left, mostShots),
                            static_cast<uint32_t>(exported->measured.size()), exported->checks})};
      if (batch.size() == mostCircuits || batchShots + shotsFor(piece) > mostBatchShots) {
        send(std::exchange(batch, {}), poll);
        batchShots = 0;
      }
      batch.push_back(piece);
      batchShots += shotsFor(piece);
      left -= piece.answer->shots;
    }
  }
  if (!batch.empty())
    send(batch, poll);
  std::vector<Samples> samples;
  samples.reserve(orders.size());
  for (size_t index = 0; index < orders.size(); ++index)
    samples.push_back(samplesOf(orders[index], answers[index]));
  return samples;
}

} // namespace qopt
