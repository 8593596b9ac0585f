#include "vndn-apps.hpp"
#include "vndn-packets.hpp"
#include "vndn-station.hpp"
#include "vndn-timers.hpp"

namespace vndn {

ns3::TypeId App::GetTypeId() {
  static ns3::TypeId id = ns3::TypeId("vndn::App").SetParent<ns3::ndn::App>();
  return id;
}

void App::StartApplication() {
  ns3::ndn::App::StartApplication();
  m_appLink->afterSendData.connect(
      [this](const ::ndn::Data&) { m_station.run.before_delivery(m_station.node); });
}

// The face holds its application, so one of them must let go.
void App::DoDispose() {
  m_face.reset();
  ns3::ndn::App::DoDispose();
}

void App::express(ffi::Name name) {
  const uint32_t nonce = m_station.run.express(m_station.node, now(), name);
  const auto interest = makeInterest(name, nonce, m_station.stage.setup().interest_lifetime_ms);
  m_station.beforeInterest(*interest, face());
  m_transmittedInterests(interest, this, m_face);
  m_appLink->onReceiveInterest(*interest);
}

void App::OnData(std::shared_ptr<const ::ndn::Data> data) {
  ns3::ndn::App::OnData(data);
  m_station.run.deliver(m_station.node, now(), headerOf(*data));
  m_station.stage.drain();
}

void App::OnInterest(std::shared_ptr<const ::ndn::Interest> interest) {
  ns3::ndn::App::OnInterest(interest);
  const ffi::DataHeader header = m_station.run.produce(m_station.node, now());
  const auto data = makeData(header, m_station.stage.setup().chunk_bytes);
  m_transmittedDatas(data, this, m_face);
  timers::beforeUse();
  m_appLink->onReceiveData(*data);
  m_station.stage.drain();
}

} // namespace vndn
