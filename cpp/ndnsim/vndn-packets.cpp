#include "vndn-packets.hpp"
#include "vndn-compat.hpp"
#include "vndn-wire.h"

#include <ndn-cxx/encoding/block-helpers.hpp>
#include <ndn-cxx/lp/tlv.hpp>

#include <endian.h>

namespace vndn {

using ::ndn::Block;
using ::ndn::Data;
using ::ndn::Interest;
using ::ndn::Name;

const Name& namePrefix() {
  static const Name prefix("/" VNDN_NAME_PREFIX);
  return prefix;
}

Name encodeName(ffi::Name name) {
  const Block segment = ::ndn::makeNonNegativeIntegerBlock(VNDN_TLV_SEGMENT, name.chunk);
  return Name(namePrefix())
      .append(std::to_string(name.content).c_str())
      .append(Name::Component(segment));
}

ffi::Name decodeName(const Name& name) {
  return {static_cast<uint32_t>(std::stoul(::ndn::readString(name.at(1)))),
          static_cast<uint32_t>(name.at(2).toNumber())};
}

std::pair<rust::Slice<const uint8_t>, uint32_t> splitName(const Name& name) {
  const Block& wire = name.wireEncode();
  if (!name.empty() && name[-1].isSegment() && name[-1].toSegment() < UINT32_MAX) {
    return {{wire.value(), wire.value_size() - name[-1].size()},
            static_cast<uint32_t>(name[-1].toSegment())};
  }
  // With its type and length, so that it differs from the same name with a segment.
  return {{wire.wire(), wire.size()}, 0};
}

std::shared_ptr<Interest> makeInterest(ffi::Name name, uint32_t nonce, int64_t lifetimeMs) {
  auto interest = std::make_shared<Interest>(encodeName(name));
  interest->setCanBePrefix(false);
  interest->setInterestLifetime(::ndn::time::milliseconds(lifetimeMs));
  interest->setNonce(nonce);
  return interest;
}

std::shared_ptr<Data> makeData(const ffi::DataHeader& header, size_t payloadBytes) {
  auto data = std::make_shared<Data>(encodeName(header.name));
  if (header.is_stamped) {
    const uint64_t timestamp = htobe64(header.timestamp);
    const auto* bytes = reinterpret_cast<const uint8_t*>(&timestamp);
    ::ndn::MetaInfo metaInfo;
    metaInfo.setFreshnessPeriod(::ndn::time::milliseconds(header.freshness_ms));
    metaInfo.addAppMetaInfo(
        ::ndn::makeBinaryBlock(VNDN_TLV_TIMESTAMP, bytes, bytes + VNDN_TIMESTAMP_BYTES));
    data->setMetaInfo(metaInfo);
  }
  data->setContent(std::make_shared<::ndn::Buffer>(payloadBytes));
  compat::signWithDigest(*data);
  return data;
}

ffi::DataHeader headerOf(const Data& data, ffi::Name name) {
  const Block* field = data.getMetaInfo().findAppMetaInfo(VNDN_TLV_TIMESTAMP);
  const bool isStamped = field != nullptr && field->value_size() == VNDN_TIMESTAMP_BYTES;
  uint64_t timestamp = 0;
  if (isStamped) {
    std::memcpy(&timestamp, field->value(), VNDN_TIMESTAMP_BYTES);
  }
  return {name, data.getFreshnessPeriod().count(), isStamped,
          static_cast<int64_t>(be64toh(timestamp))};
}

const Block& encodeFor(const ffi::Step& step, Interest& interest) {
  return interest.setNonce(step.nonce).setHopLimit(step.hop_limit).wireEncode();
}

ns3::Ptr<ns3::Packet> wrapFrame(const Block* packet, const rust::Vec<uint8_t>& header) {
  Block frame(::ndn::lp::tlv::LpPacket);
  if (!header.empty()) {
    const uint32_t type = packet != nullptr ? VNDN_TLV_HOP_FIELDS : VNDN_TLV_CONTROL;
    frame.push_back(::ndn::makeBinaryBlock(type, header.data(), header.data() + header.size()));
  }
  if (packet != nullptr) {
    frame.push_back(
        ::ndn::makeBinaryBlock(::ndn::lp::tlv::Fragment, packet->begin(), packet->end()));
  }
  frame.encode();
  return ns3::Create<ns3::Packet>(frame.wire(), frame.size());
}

Block readFrame(const ns3::Packet& frame) {
  auto bytes = std::make_shared<::ndn::Buffer>(frame.GetSize());
  frame.CopyData(bytes->data(), bytes->size());
  return std::get<1>(Block::fromBuffer(::ndn::ConstBufferPtr(bytes), 0));
}

UnwrappedFrame unwrapFrame(const Block& frame) {
  if (frame.type() != ::ndn::lp::tlv::LpPacket) {
    return {frame, {}};
  }
  frame.parse();
  UnwrappedFrame parts;
  for (const Block& element : frame.elements()) {
    if (element.type() == ::ndn::lp::tlv::Fragment) {
      parts.packet = element.blockFromValue();
    } else if (element.type() == VNDN_TLV_HOP_FIELDS || element.type() == VNDN_TLV_CONTROL) {
      parts.header = {element.value(), element.value_size()};
    }
  }
  return parts;
}

} // namespace vndn
