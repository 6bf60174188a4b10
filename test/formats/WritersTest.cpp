#include "formats/Writers.h"

#include "test/formats/Reading.h"

namespace qopt::test {
namespace {

using namespace std::string_literals;

TEST(Writers, WriteWhatReadsBackAlike) {
  const auto rewritten = [](const Sample &sample, DataFormat format) {
    const Model model = readModel({sample.name, sample.text}, {}, ignore);
    return modelIn(writeModel(model, format, {}, ignore), {.format = format});
  };
  for (const Sample &sample : samples) {
    if (sample.meaning[0] == 'm' && sample.name != "hubo"s)
      EXPECT_EQ(rewritten(sample, DataFormat::Lp), sample.meaning) << sample.name;
  }
  for (const DataFormat format : writtenFormats)
    EXPECT_EQ(rewritten(samples[0], format), samples[0].meaning);
}

} // namespace
} // namespace qopt::test
