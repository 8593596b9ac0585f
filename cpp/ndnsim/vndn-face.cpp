#include "vndn-face.hpp"
#include "vndn-cs-policy.hpp"
#include "vndn-packets.hpp"
#include "vndn-timers.hpp"

#include "ns3/ndnSIM/model/null-transport.hpp"

#include <ndn-cxx/lp/tags.hpp>

namespace vndn {

using ::ndn::Data;
using ::ndn::Interest;

namespace {

bool matchesByPrefix(const Interest& interest) {
  const ::ndn::Name& name = interest.getName();
  return interest.getCanBePrefix() || (!name.empty() && name[-1].isImplicitSha256Digest());
}

bool isLocalHop(const ::ndn::Name& name) {
  static const ::ndn::name::Component localhop("localhop");
  return !name.empty() && name[0] == localhop;
}

void setHops(const ::ndn::TagHost& packet, uint64_t hops) {
  packet.setTag(std::make_shared<::ndn::lp::HopCountTag>(hops));
}

// By the name's own convention, which need not be that of this ndn-cxx.
::ndn::Name withSegment(const ::ndn::Name& name, uint64_t segment) {
  using ::ndn::name::Component;
  return name.getPrefix(-1).append(name[-1].isGeneric()
                                       ? Component::fromNumberWithMarker(0x00, segment)
                                       : Component::fromNumber(segment, name[-1].type()));
}

} // namespace

/// A frame, decoded once for all who hear it. NFD tags a packet, so each forwarder gets a copy.
struct Decoded {
  uint32_t frame;
  Payload payload;
  std::shared_ptr<const Interest> interest;
  /// Made when the first node needs it.
  std::shared_ptr<const Interest> withoutHopLimit;
  std::shared_ptr<const Data> data;
};

std::shared_ptr<nfd::Face> AdHocLink::install(NfdNode& node, ns3::ndn::L3Protocol& stack,
                                              std::unique_ptr<Device> device) {
  auto link = std::make_unique<AdHocLink>(node, std::move(device));
  node.link = link.get();
  if (const Device* its = link->m_device.get()) {
    const auto face = std::make_shared<nfd::Face>(std::move(link), its->makeTransport());
    its->add(face);
    return face;
  }
  auto transport = std::make_unique<ns3::ndn::NullTransport>(
      "vndn://radio", "vndn://radio", ::ndn::nfd::FACE_SCOPE_NON_LOCAL,
      ::ndn::nfd::FACE_PERSISTENCY_PERMANENT, ::ndn::nfd::LINK_TYPE_AD_HOC);
  const auto face = std::make_shared<nfd::Face>(std::move(link), std::move(transport));
  stack.addFace(face);
  return face;
}

AdHocLink::AdHocLink(NfdNode& node, std::unique_ptr<Device> device)
    : m_node(node), m_device(std::move(device)), m_framing(node.id),
      m_interests(node.engine.run(), node.id), m_prefixInterests(node.engine.run(), node.id),
      m_data(node.engine.run(), node.id) {}

void AdHocLink::hear(const ffi::Reception& reception, const ns3::Packet& frame) {
  std::shared_ptr<Decoded>& last = m_node.scenario.lastDecoded;
  // A user's frames have no numbers, and may be fragments.
  if (m_node.scenario.isTheUsers() || !last || last->frame != reception.id) {
    last = decode(reception, frame);
  }
  const std::shared_ptr<Decoded> decoded = last;
  if (!decoded) {
    return;
  }
  if (decoded->interest && isLocalHop(decoded->interest->getName())) {
    setHops(*decoded->interest, decoded->payload.hops + 1);
    receiveInterest(*decoded->interest, 0);
  } else if (decoded->data && isLocalHop(decoded->data->getName())) {
    setHops(*decoded->data, decoded->payload.hops + 1);
    receiveData(*decoded->data, 0);
  } else if (decoded->interest) {
    hearInterest(reception, *decoded);
  } else if (decoded->data) {
    hearData(reception, decoded->payload, std::make_shared<Data>(*decoded->data));
  } else {
    m_node.run().hear_message(m_node.id, now(), reception, valueOf(decoded->payload.header));
  }
  m_node.evict();
}

std::shared_ptr<Decoded> AdHocLink::decode(const ffi::Reception& reception,
                                           const ns3::Packet& frame) {
  auto decoded = std::make_shared<Decoded>();
  decoded->frame = reception.id;
  const ::ndn::Block& packet = decoded->payload.packet;
  try {
    if (!m_framing.unwrap(frame, reception.from, decoded->payload)) {
      return nullptr;
    }
    if (packet.isValid() && packet.type() == ::ndn::tlv::Interest) {
      decoded->interest = std::make_shared<Interest>(packet);
    } else if (packet.isValid()) {
      decoded->data = std::make_shared<Data>(packet);
    }
  } catch (const std::exception&) {
    if (m_node.scenario.isTheUsers()) {
      return nullptr;
    }
    throw;
  }
  return decoded;
}

void AdHocLink::hearInterest(const ffi::Reception& reception, Decoded& decoded) {
  const Interest& heard = *decoded.interest;
  const ffi::Name name = m_node.scenario.identify(heard.getName());
  if (!m_node.scenario.isContent(heard.getName())) {
    return;
  }
  const bool isTaken = m_node.run().hear_interest(
      m_node.id, now(), reception, headerOf(heard, name), valueOf(decoded.payload.header));
  if (!isTaken && !m_node.engine.run().has_actions()) {
    return;
  }
  // Rust counts the strategy's hops, alike in both versions of ndnSIM, and they end at the radio.
  if (!decoded.payload.hasOwnHopLimit && !decoded.withoutHopLimit) {
    const auto bare = std::make_shared<Interest>(heard);
    bare->setHopLimit({}).wireEncode();
    decoded.withoutHopLimit = bare;
  }
  m_heard = decoded.withoutHopLimit ? decoded.withoutHopLimit : decoded.interest;
  if (m_device) {
    setHops(*m_heard, decoded.payload.hops + 1);
  }
  if (isTaken) {
    take(name, std::make_shared<Interest>(*m_heard));
  }
}

void AdHocLink::takeCopy() {
  const ffi::InterestHeader header = m_node.run().take_interest(m_node.id, now());
  const auto copy = std::make_shared<Interest>(*m_heard);
  copy->setName(withSegment(m_heard->getName(), header.name.chunk)).wireEncode();
  take(header.name, copy);
}

void AdHocLink::hold(ffi::Name name, std::shared_ptr<const Interest> interest) {
  const int64_t lifetimeNs =
      m_device ? headerOf(*interest, name).lifetime_ms * int64_t{1000000} : 0;
  m_interests.put(name, 0, interest, lifetimeNs);
  if (matchesByPrefix(*interest)) {
    m_prefixInterests.put(name, 0, interest, lifetimeNs);
  }
}

void AdHocLink::take(ffi::Name name, std::shared_ptr<const Interest> interest) {
  hold(name, interest);
  m_node.passInterest([&] { receiveInterest(*interest, 0); });
}

void AdHocLink::hearData(const ffi::Reception& reception, const Payload& payload,
                         std::shared_ptr<Data> data) {
  if (!m_node.scenario.isContent(data->getName())) {
    return;
  }
  const ffi::DataHeader header = headerOf(*data, m_node.scenario.identify(data->getName()));
  m_data.put(header.name, header.timestamp, data);
  std::vector<ffi::Name> aliases;
  m_prefixInterests.forEach([&](ffi::Name name, const Interest& interest) {
    if (keyOf(name) != keyOf(header.name) && interest.matchesData(*data)) {
      aliases.push_back(name);
      m_data.put(name, header.timestamp, data);
    }
  });
  const ffi::Verdict verdict =
      m_node.run().hear_data(m_node.id, now(), reception, header, valueOf(payload.header),
                             payload.hops, {aliases.data(), aliases.size()});
  if (verdict.is_taken) {
    setHops(*data, verdict.hops);
    // An Interest that this Data cancels must lose its PIT entry first.
    m_node.evict();
    m_node.engine.drain();
    m_node.pass([&] { receiveData(*data, 0); });
  }
}

template <class Packet> bool AdHocLink::sendsOneHop(const Packet& packet) {
  if (!isLocalHop(packet.getName())) {
    return false;
  }
  m_node.takeUnforwarded();
  m_node.takeSatisfied();
  for (const auto& frame :
       m_framing.wrap(&packet.wireEncode(), {}, true, hopsOf(packet), m_device->mtu())) {
    m_device->broadcast(frame);
  }
  m_device->traceSent(packet, *getFace());
  return true;
}

void AdHocLink::holdInterest(const Interest& interest) {
  if (sendsOneHop(interest)) {
    return;
  }
  const ffi::Name name = m_node.scenario.identify(interest.getName());
  hold(name, std::make_shared<Interest>(interest));
  // A stock strategy may also send an Interest when none has just come, as for a retry.
  if (m_node.takeUnforwarded()) {
    m_node.run().forward(m_node.id, now());
  } else if (!m_node.isPassing()) {
    m_node.run().adopt_interest(m_node.id, now(), headerOf(interest, name), false);
    m_node.run().forward(m_node.id, now());
  }
  m_node.drainSoon();
}

void AdHocLink::holdData(const Data& data) {
  if (sendsOneHop(data)) {
    return;
  }
  const ffi::DataHeader header = headerOf(data, m_node.scenario.identify(data.getName()));
  std::vector<ffi::Name> names = m_node.takeSatisfied();
  if (names.empty()) {
    names.push_back(header.name);
  }
  const auto held = std::make_shared<Data>(data);
  for (const ffi::Name& asked : names) {
    m_data.put(asked, header.timestamp, held);
    if (!m_node.isPassing()) {
      m_node.run().adopt_answer(m_node.id, now(), header, asked, hopsOf(data));
    }
    m_node.run().send_data(m_node.id, now(), asked);
  }
  m_node.drainSoon();
}

void AdHocLink::perform(ffi::ActionKind kind, size_t mtu) {
  ffi::Run& run = m_node.engine.run();
  if (kind == ffi::ActionKind::SendInterest) {
    const ffi::InterestHeader header = run.interest();
    const auto held = m_interests.find(header.name, 0);
    Interest interest(held ? *held : *m_node.scenario.rebuild(m_node.id, header));
    // The held one may be of another request for this name, with another time left.
    if (!m_node.scenario.isTheUsers()) {
      const int64_t lifetimeMs = run.interest_terms(m_node.id, header).lifetime_ms;
      interest.setInterestLifetime(::ndn::time::milliseconds(lifetimeMs));
    }
    const bool hasOwnHopLimit = interest.getHopLimit().has_value();
    send(&interest.setNonce(header.nonce).setHopLimit(header.hop_limit).wireEncode(),
         hasOwnHopLimit, m_device ? hopsOf(interest) : Framing::NO_HOPS, mtu);
    if (m_device) {
      m_device->traceSent(interest, *getFace());
    }
  } else if (kind == ffi::ActionKind::SendData) {
    const auto data = dataOfAction();
    send(&data->wireEncode(), false, m_device ? run.frame().data_hops : Framing::NO_HOPS, mtu);
    if (m_device) {
      m_device->traceSent(*data, *getFace());
    }
  } else if (kind == ffi::ActionKind::SendMessage) {
    send(nullptr, false, Framing::NO_HOPS, mtu);
    if (m_device) {
      m_device->traceMessage();
    }
  } else if (kind == ffi::ActionKind::Take) {
    takeCopy();
  } else if (kind == ffi::ActionKind::Insert) {
    m_node.store->insert(*dataOfAction());
  } else {
    withdraw(run.name());
  }
}

std::shared_ptr<const Data> AdHocLink::dataOfAction() {
  const ffi::DataHeader header = m_node.engine.run().data();
  // Two producers may give one name different payloads at one instant, and only Rust tells them
  // apart.
  if (header.payload != 0 && !m_node.scenario.isTheUsers()) {
    return m_node.scenario.rebuild(header);
  }
  const auto held = m_data.find(header.name, header.timestamp);
  return held ? held : m_node.scenario.rebuild(header);
}

void AdHocLink::send(const ::ndn::Block* packet, bool hasOwnHopLimit, uint64_t hops, size_t mtu) {
  const ffi::Frame frame = m_node.engine.run().frame();
  m_node.engine.run().frame_header(m_header);
  for (const auto& bytes : m_framing.wrap(packet, m_header, hasOwnHopLimit, hops, mtu)) {
    if (!m_node.scenario.isTheUsers() && bytes->GetSize() != frame.encoded_bytes) {
      throw std::logic_error("a frame has " + std::to_string(bytes->GetSize()) +
                             " bytes here, and in the other engines " +
                             std::to_string(frame.encoded_bytes));
    }
    const size_t leastBytes = std::min<size_t>(frame.least_bytes, mtu);
    if (leastBytes > bytes->GetSize()) {
      bytes->AddAtEnd(ns3::Create<ns3::Packet>(leastBytes - bytes->GetSize()));
    }
    m_node.engine.transmit(frame, bytes);
  }
}

void AdHocLink::withdraw(ffi::Name name) {
  timers::beforeUse();
  const auto interest = m_interests.find(name, 0);
  const auto entry = interest ? m_node.forwarder.getPit().find(*interest) : nullptr;
  if (entry == nullptr) {
    return;
  }
  entry->deleteInRecord(*getFace());
  if (!entry->hasInRecords()) {
    // At once: left to its timer, the entry would still match the Data that cancelled it.
    entry->expiryTimer.cancel();
    m_node.forwarder.getPit().erase(entry.get());
  }
}

} // namespace vndn
