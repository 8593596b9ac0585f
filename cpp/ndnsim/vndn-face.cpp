#include "vndn-face.hpp"
#include "vndn-packets.hpp"
#include "vndn-station.hpp"

namespace vndn {

void AdHocLink::hear(uint32_t frame, const ns3::Packet& packet) {
  auto bytes = std::make_shared<::ndn::Buffer>(packet.GetSize());
  packet.CopyData(bytes->data(), bytes->size());
  m_frameHeard = frame;
  receivePacket(::ndn::Block(bytes), 0);
}

void AdHocLink::doReceivePacket(const ::ndn::Block& frame, const nfd::EndpointId& endpoint) {
  const UnwrappedFrame parts = unwrapFrame(frame);
  ffi::Run& run = m_station.run;
  if (parts.packet.type() == ::ndn::tlv::Interest) {
    const auto interest = std::make_shared<::ndn::Interest>(parts.packet);
    if (run.hear_interest(m_station.node, now(), m_frameHeard, decodeName(interest->getName()),
                          nonceOf(*interest), interest->getHopLimit().value(), parts.hopFields)) {
      m_station.beforeInterest(*interest, *getFace());
      receiveInterest(*interest, endpoint);
    }
    return;
  }
  const auto data = std::make_shared<::ndn::Data>(parts.packet);
  if (run.hear_data(m_station.node, now(), m_frameHeard, headerOf(*data), parts.hopFields)) {
    // An Interest that this Data cancels must lose its PIT entry first.
    m_station.stage.drain();
    receiveData(*data, endpoint);
    m_station.store->evictEntries();
  }
}

void AdHocLink::doSendInterest(const ::ndn::Interest& interest) {
  m_interests[keyOf(decodeName(interest.getName()))] = interest;
}

void AdHocLink::doSendData(const ::ndn::Data& data) {
  m_data[keyOf(decodeName(data.getName()))] = data.wireEncode();
  m_station.run.queue_data(m_station.node, now());
}

void AdHocLink::perform(const ffi::Step& step) {
  const uint64_t key = keyOf(step.name);
  switch (step.kind) {
  case ffi::StepKind::SendInterest:
    return transmit(step, m_interests.at(key).setHopLimit(step.hop_limit).wireEncode());
  case ffi::StepKind::SendData:
    return transmit(step, m_data.at(key));
  case ffi::StepKind::ReleaseInterest:
    m_interests.erase(key);
    return;
  default:
    m_data.erase(key);
  }
}

void AdHocLink::transmit(const ffi::Step& step, const ::ndn::Block& packet) {
  m_station.run.hop_fields(step.token, m_hopFields);
  const ::ndn::Block frame = wrapFrame(packet, m_hopFields);
  if (frame.size() != step.bytes) {
    throw std::logic_error("a frame has " + std::to_string(frame.size()) +
                           " bytes here, and in the other engines " + std::to_string(step.bytes));
  }
  m_station.stage.radio().send(step.node, step.to, step.token,
                               ns3::Create<ns3::Packet>(frame.wire(), frame.size()));
}

} // namespace vndn
