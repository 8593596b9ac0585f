#include "vndn-packets.hpp"
#include "vndn-compat.hpp"
#include "vndn-wire.h"

#include <ndn-cxx/encoding/block-helpers.hpp>
#include <ndn-cxx/lp/tags.hpp>

#include <endian.h>

namespace vndn {

using ::ndn::Block;
using ::ndn::Data;
using ::ndn::Interest;
using ::ndn::Name;

namespace {

Name nameOf(const rust::Vec<uint8_t>& components) {
  return Name(::ndn::makeBinaryBlock(::ndn::tlv::Name, components.data(),
                                     components.data() + components.size()));
}

/// A signature with a key has the right size, and zeros for its value.
void sign(Data& data, const ffi::Signing& signing) {
  if (signing.key_name.empty()) {
    return compat::signWithDigest(data);
  }
  const ::ndn::SignatureInfo info(
      static_cast<::ndn::tlv::SignatureTypeValue>(signing.signature_type),
      ::ndn::KeyLocator(nameOf(signing.key_name)));
  compat::attachSignature(data, info, std::make_shared<::ndn::Buffer>(signing.value_bytes));
}

} // namespace

rust::Slice<const uint8_t> valueOf(const ::ndn::Block& block) {
  return block.isValid() && block.value_size() > 0
             ? rust::Slice<const uint8_t>(block.value(), block.value_size())
             : rust::Slice<const uint8_t>();
}

uint64_t hopsOf(const ::ndn::TagHost& packet) {
  const auto tag = packet.getTag<::ndn::lp::HopCountTag>();
  return tag ? tag->get() : 0;
}

Name encodeName(ffi::Run& run, ffi::Name name) {
  const ffi::Spelling spelling = run.spell(name);
  Name encoded = nameOf(spelling.components);
  if (spelling.is_ours) {
    encoded.append(
        Name::Component(::ndn::makeNonNegativeIntegerBlock(VNDN_TLV_SEGMENT, name.chunk)));
  } else if (spelling.is_segmented) {
    encoded.appendSegment(name.chunk);
  }
  return encoded;
}

bool decodeName(ffi::Run& run, const Name& name, ffi::Name& decoded) {
  const bool hasPlace = name.size() == 4 && name[1].isGeneric() && name[1].value_size() > 0;
  const bool hasOurForm = (name.size() == 3 || hasPlace) && name[0].isGeneric() &&
                          name[-2].isGeneric() && name[-1].type() == VNDN_TLV_SEGMENT &&
                          name[-1].isNumber() && name[-1].toNumber() <= UINT32_MAX;
  const auto place = hasPlace ? valueOf(name[1]) : rust::Slice<const uint8_t>();
  if (!hasOurForm ||
      !run.find_content(valueOf(name[0]), place, valueOf(name[-2]), decoded.content)) {
    return false;
  }
  decoded.chunk = name[-1].toNumber();
  return true;
}

std::shared_ptr<Interest> makeInterest(ffi::Run& run, uint32_t node,
                                       const ffi::InterestHeader& header) {
  const ffi::InterestTerms terms = run.interest_terms(node, header);
  auto interest = std::make_shared<Interest>(encodeName(run, header.name));
  interest->setCanBePrefix(false);
  interest->setInterestLifetime(::ndn::time::milliseconds(terms.lifetime_ms));
  interest->setMustBeFresh(terms.must_be_fresh);
  interest->setNonce(header.nonce);
  return interest;
}

std::shared_ptr<Data> makeData(ffi::Run& run, const ffi::DataHeader& header) {
  auto data = std::make_shared<Data>(encodeName(run, header.name));
  if (header.is_stamped) {
    const uint64_t timestamp = htobe64(header.timestamp);
    const auto* bytes = reinterpret_cast<const uint8_t*>(&timestamp);
    ::ndn::MetaInfo metaInfo;
    metaInfo.setFreshnessPeriod(::ndn::time::milliseconds(header.freshness_ms));
    metaInfo.addAppMetaInfo(
        ::ndn::makeBinaryBlock(VNDN_TLV_TIMESTAMP, bytes, bytes + VNDN_TIMESTAMP_BYTES));
    data->setMetaInfo(metaInfo);
  }
  const rust::Vec<uint8_t> payload = run.payload(header);
  data->setContent(std::make_shared<::ndn::Buffer>(payload.data(), payload.size()));
  sign(*data, run.signing());
  return data;
}

ffi::InterestHeader headerOf(const Interest& interest, ffi::Name name) {
  const auto hopLimit = interest.getHopLimit();
  const int64_t lifetimeMs = std::max<int64_t>(interest.getInterestLifetime().count(), 1);
  return {name, compat::nonceOf(interest), hopLimit.has_value(), hopLimit.value_or(0),
          static_cast<uint32_t>(std::min<int64_t>(lifetimeMs, UINT32_MAX))};
}

ffi::DataHeader headerOf(const Data& data, ffi::Name name) {
  const Block* field = data.getMetaInfo().findAppMetaInfo(VNDN_TLV_TIMESTAMP);
  const bool isStamped = field != nullptr && field->value_size() == VNDN_TIMESTAMP_BYTES;
  uint64_t timestamp = 0;
  if (isStamped) {
    std::memcpy(&timestamp, field->value(), VNDN_TIMESTAMP_BYTES);
  }
  return {name, data.getFreshnessPeriod().count(), isStamped,
          static_cast<int64_t>(be64toh(timestamp)), 0};
}

} // namespace vndn
