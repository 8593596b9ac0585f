#include "vndn-packets.hpp"
#include "vndn-wire.h"

#include <ndn-cxx/encoding/block-helpers.hpp>
#include <ndn-cxx/lp/tlv.hpp>
#include <ndn-cxx/util/sha256.hpp>

#include <boost/endian/conversion.hpp>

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
  return Name(namePrefix()).append(std::to_string(name.content).c_str()).appendSegment(name.chunk);
}

ffi::Name decodeName(const Name& name) {
  return {static_cast<uint32_t>(std::stoul(::ndn::readString(name.at(1)))),
          static_cast<uint32_t>(name.at(2).toSegment())};
}

std::shared_ptr<Interest> makeInterest(ffi::Name name, uint32_t nonce, int64_t lifetimeMs) {
  auto interest = std::make_shared<Interest>(encodeName(name));
  interest->setCanBePrefix(false);
  interest->setInterestLifetime(::ndn::time::milliseconds(lifetimeMs));
  interest->setNonce(nonce);
  return interest;
}

uint32_t nonceOf(const Interest& interest) {
  return boost::endian::load_big_u32(interest.getNonce().data());
}

std::shared_ptr<Data> makeData(const ffi::DataHeader& header, size_t payloadBytes) {
  auto data = std::make_shared<Data>(encodeName(header.name));
  if (header.freshness_ms > 0) {
    uint8_t timestamp[VNDN_TIMESTAMP_BYTES];
    boost::endian::store_big_s64(timestamp, header.timestamp);
    ::ndn::MetaInfo metaInfo;
    metaInfo.setFreshnessPeriod(::ndn::time::milliseconds(header.freshness_ms));
    metaInfo.addAppMetaInfo(::ndn::makeBinaryBlock(VNDN_TLV_TIMESTAMP, timestamp));
    data->setMetaInfo(metaInfo);
  }
  data->setContent(std::make_shared<::ndn::Buffer>(payloadBytes));
  data->setSignatureInfo(::ndn::SignatureInfo(::ndn::tlv::DigestSha256));
  ::ndn::EncodingBuffer encoder;
  data->wireEncode(encoder, true);
  data->wireEncode(encoder, *::ndn::util::Sha256::computeDigest(encoder));
  return data;
}

ffi::DataHeader headerOf(const Data& data) {
  const Block* timestamp = data.getMetaInfo().findAppMetaInfo(VNDN_TLV_TIMESTAMP);
  const bool isStamped = timestamp != nullptr && timestamp->value_size() == VNDN_TIMESTAMP_BYTES;
  return {decodeName(data.getName()), data.getFreshnessPeriod().count(),
          isStamped ? boost::endian::load_big_s64(timestamp->value()) : 0};
}

Block wrapFrame(const Block& packet, const rust::Vec<uint8_t>& hopFields) {
  Block frame(::ndn::lp::tlv::LpPacket);
  if (!hopFields.empty()) {
    frame.push_back(::ndn::makeBinaryBlock(VNDN_TLV_HOP_FIELDS, hopFields.data(),
                                           hopFields.data() + hopFields.size()));
  }
  frame.push_back(::ndn::makeBinaryBlock(::ndn::lp::tlv::Fragment, packet.begin(), packet.end()));
  frame.encode();
  return frame;
}

UnwrappedFrame unwrapFrame(const Block& frame) {
  frame.parse();
  UnwrappedFrame parts{frame.get(::ndn::lp::tlv::Fragment).blockFromValue(), {}};
  const auto fields = frame.find(VNDN_TLV_HOP_FIELDS);
  if (fields != frame.elements_end()) {
    parts.hopFields = {fields->value(), fields->value_size()};
  }
  return parts;
}

} // namespace vndn
