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
  std::vector<Samples> answers = run.settings.backend->run(orders, [&run] { run.poll(); });
  for (size_t index = 0; index < orders.size(); ++index) {
    run.result.statistics.discardedShots += orders[index].shots - answers[index].size();
    awaited[index]->value = std::move(answers[index]);
    awaited[index]->release();
  }
  orders.clear();
  awaited.clear();
}

} // namespace qopt
