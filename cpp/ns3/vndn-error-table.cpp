#include "vndn-error-table.hpp"
#include "vndn-compat.hpp"

#include "ns3/error-model.h"
#include "ns3/error-rate-model.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"

namespace vndn {

using namespace ns3;

namespace {

/// ns-3 asks about each stretch of a payload when the frame ends. This passes all, and notes the
/// worst.
class LowestSinr final : public ErrorRateModel {
public:
  double get() const { return m_lowest; }

private:
  double VNDN_CHUNK_SUCCESS_RATE(sinr) const override {
    const Time now = Simulator::Now();
    m_lowest = now == m_askedAt ? std::min(m_lowest, sinr) : sinr;
    m_askedAt = now;
    return 1;
  }

  mutable Time m_askedAt = Time::Min();
  mutable double m_lowest = 0;
};

class TableErrors final : public ErrorModel {
public:
  TableErrors(Ptr<LowestSinr> sinr, const rust::Vec<double>* table, int64_t stream)
      : m_sinr(sinr), m_table(table->data(), table->size()) {
    m_draws->SetStream(stream);
  }

private:
  bool DoCorrupt(Ptr<Packet>) override {
    return m_draws->GetValue() < ffi::error_rate(m_table, 10 * std::log10(m_sinr->get()));
  }

  void DoReset() override {}

  Ptr<LowestSinr> m_sinr;
  rust::Slice<const double> m_table;
  Ptr<UniformRandomVariable> m_draws = CreateObject<UniformRandomVariable>();
};

} // namespace

void installErrorTable(WifiPhy& phy, const rust::Vec<double>& table, int64_t stream) {
  const auto sinr = CreateObject<LowestSinr>();
  phy.SetErrorRateModel(sinr);
  phy.SetPostReceptionErrorModel(CreateObject<TableErrors>(sinr, &table, stream));
}

} // namespace vndn
