#include "runtime/Orders.h"

#include "runtime/Run.h"

namespace qopt {

Ref<SamplesValue> Orders::place(Backend::Order order) {
  constexpr size_t mostAwaited = 1000;
  if (awaited.size() == mostAwaited)
    settle();
  Ref<SamplesValue> samples = make<SamplesValue>();
  awaited.push_back(&Object::at<SamplesValue>(Ref<SamplesValue>::share(*samples).leak()));
  orders.push_back(std::move(order));
  return samples;
}

void Orders::settle() {
  if (orders.empty())
    return;
  Run &run = Run::current();
  const MemoryWatch::HostCall hostCall(run.memoryWatch);
  std::vector<Backend::Delivery> deliveries =
      run.settings.backend->run(orders, [&run] { run.poll(); });
  for (size_t index = 0; index < orders.size(); ++index) {
    auto &[samples, discarded] = deliveries[index];
    run.result.statistics.shots += samples.size() + discarded;
    run.result.statistics.discardedShots += discarded;
    awaited[index]->value = std::move(samples);
    awaited[index]->release();
  }
  orders.clear();
  awaited.clear();
}

} // namespace qopt
