// The entry points of the host for stock ns-3. ndnSIM does not use them.
#ifndef VNDN_HOST_HPP
#define VNDN_HOST_HPP

#include "rust/cxx.h"
#include "vndn-bridge.hpp"

namespace vndn {

struct ProbeFrame;
struct ProbeLink;
struct ProbeResult;

int32_t runInNs3(ffi::Run& run);

ProbeResult probeRadio(const ffi::RadioSettings& settings, uint64_t seed,
                       rust::Slice<const ffi::Point> places, rust::Slice<const ProbeFrame> frames,
                       int64_t end);

rust::Vec<double> probeLosses(const ProbeLink& link, size_t count);

} // namespace vndn

#endif
