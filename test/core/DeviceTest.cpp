#include "synthesis/Topology.h"
#include "test/Support.h"

namespace qopt::test {
namespace {

TEST(Devices, HeavyHexIsConnectedAtEverySizeWithThreeNeighboursAtMost) {
  for (uint32_t size = 1; size < 200; ++size) {
    const auto topology =
        synthesis::Topology::of(loadDevice("heavy-hex:" + std::to_string(size), {}), size, 0);
    for (uint32_t wire = 0; wire < size; ++wire)
      ASSERT_LE(topology.neighbours(wire).size(), 3U);
  }
  EXPECT_GT(loadDevice("heavy-hex:156", {}).couplers.size(), 170U);
}

using RealDevices = WithData;

TEST_F(RealDevices, LoseTheirDeadCouplers) {
  const auto load = [](const std::string &name) {
    return loadDevice(dataPath("devices/" + name), {});
  };
  const Device fez = load("ibm/conf_fez.json");
  EXPECT_EQ(fez.couplers.size(), 176U - 7);
  EXPECT_EQ(synthesis::Topology::of(fez, 1, 0).size(), 154U);
  EXPECT_THROW(synthesis::Topology::of(fez, 155, 0), Error);
  EXPECT_EQ(load("ibm/conf_miami.json").couplers.size(), 218U - 7);
  EXPECT_EQ(load("ibm/conf_brisbane.json").couplers.size(), 144U - 1);
  EXPECT_EQ(load("ibm/conf_brisbane.json").entangler, Entangler::Ecr);
  // Four qubits of each Rigetti chip failed their calibration, and take live couplers with them.
  EXPECT_EQ(load("rigetti/cepheus-1-108q.json").qubits.size(), 107U - 4);
  EXPECT_EQ(load("rigetti/cepheus-1-108q.json").couplers.size(), 193U - 25 - 3);
  EXPECT_FALSE(load("rigetti/cepheus-1-108q.json").qubits.contains(8));
  EXPECT_EQ(load("rigetti/ankaa-3.json").couplers.size(), 140U - 26 - 6);
  EXPECT_EQ(load("rigetti/ankaa-3.json").entangler, Entangler::Iswap);
  EXPECT_EQ(load("ionq/forte-enterprise-1.json").qubits.size(), 36U);
}

} // namespace
} // namespace qopt::test
