#include "vndn-face.hpp"
#include "vndn-packets.hpp"
#include "vndn-station.hpp"
#include "vndn-timers.hpp"

namespace vndn {

namespace {

std::function<bool(ffi::Name)> asksRust(Station& station, ffi::Holding holding) {
  return [&station, holding](ffi::Name name) {
    return station.run.holds(station.node, holding, name);
  };
}

} // namespace

AdHocLink::AdHocLink(Station& station)
    : m_station(station), m_interests(asksRust(station, ffi::Holding::Interest)),
      m_data(asksRust(station, ffi::Holding::Data)),
      m_overheard(asksRust(station, ffi::Holding::Overheard)) {}

void AdHocLink::hear(uint32_t frame, const ns3::Packet& packet) {
  m_frameHeard = frame;
  receivePacket(readFrame(packet), 0);
  m_station.store->evictEntries();
}

void AdHocLink::doReceivePacket(const ::ndn::Block& frame, const nfd::EndpointId& endpoint) {
  const UnwrappedFrame parts = unwrapFrame(frame);
  ffi::Run& run = m_station.run;
  const uint32_t node = m_station.node;
  if (!parts.packet.isValid()) {
    run.hear_message(node, now(), m_frameHeard, parts.header);
  } else if (parts.packet.type() == ::ndn::tlv::Interest) {
    const auto interest = std::make_shared<::ndn::Interest>(parts.packet);
    if (run.hear_interest(node, now(), m_frameHeard, decodeName(interest->getName()),
                          compat::nonceOf(*interest), interest->getHopLimit().value(),
                          parts.header)) {
      m_station.beforeInterest(*interest, *getFace());
      receiveInterest(*interest, endpoint);
    }
  } else {
    const auto data = std::make_shared<::ndn::Data>(parts.packet);
    const ffi::DataHeader header = headerOf(*data);
    const ffi::Verdict verdict = run.hear_data(node, now(), m_frameHeard, header, parts.header);
    if (verdict.is_buffered) {
      m_overheard.put(header.name, data);
    }
    if (verdict.is_forwarded) {
      // An Interest that this Data cancels must lose its PIT entry first.
      m_station.stage.drain();
      timers::beforeUse();
      receiveData(*data, endpoint);
    }
  }
}

void AdHocLink::holdInterest(const ::ndn::Interest& interest) {
  m_interests.put(decodeName(interest.getName()), interest);
}

void AdHocLink::holdData(const ::ndn::Data& data) {
  m_data.put(decodeName(data.getName()), data.wireEncode());
  m_station.run.queue_data(m_station.node, now());
}

void AdHocLink::send(const ffi::Step& step) {
  const ::ndn::Block* packet = nullptr;
  if (step.kind == ffi::StepKind::SendInterest) {
    packet = &encodeFor(step, m_interests.at(step.name));
  } else if (step.kind == ffi::StepKind::SendData) {
    packet = &m_data.at(step.name);
  }
  m_station.run.header_of(step.token, m_header);
  const auto frame = wrapFrame(packet, m_header);
  if (frame->GetSize() != step.encoded_bytes) {
    throw std::logic_error("a frame has " + std::to_string(frame->GetSize()) +
                           " bytes here, and in the other engines " +
                           std::to_string(step.encoded_bytes));
  }
  if (step.bytes > step.encoded_bytes) {
    frame->AddAtEnd(ns3::Create<ns3::Packet>(step.bytes - step.encoded_bytes));
  }
  m_station.stage.send(step, frame);
}

} // namespace vndn
