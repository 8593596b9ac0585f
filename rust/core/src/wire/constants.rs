// Made by bindgen from cpp/ns3/vndn-wire.h. Do not edit.

pub const VNDN_NAME_PREFIX: &[u8; 5] = b"vndn\0";
pub const VNDN_TLV_SEGMENT: u32 = 50;
pub const VNDN_ETHERTYPE: u32 = 30583;
pub const VNDN_NFD_ETHERTYPE: u32 = 34340;
pub const VNDN_TLV_TIMESTAMP: u32 = 128;
pub const VNDN_TIMESTAMP_BYTES: u32 = 8;
pub const VNDN_SIGNATURE_BYTES: u32 = 32;
pub const VNDN_TLV_HOP_FIELDS: u32 = 940;
pub const VNDN_TLV_CONTROL: u32 = 944;
pub const VNDN_TLV_OWN_HOP_LIMIT: u32 = 948;
pub const VNDN_FIELD_CACHES: u32 = 2;
pub const VNDN_FIELD_PROVIDER: u32 = 3;
pub const VNDN_FIELD_HOPS: u32 = 4;
pub const VNDN_FIELD_CAPACITY: u32 = 5;
pub const VNDN_FIELD_CACHES_REACHED: u32 = 6;
pub const VNDN_FIELD_LAST_INTERVAL: u32 = 7;
pub const VNDN_FIELD_CACHES_TO_DRAWN: u32 = 8;
pub const VNDN_FIELD_REQUESTED: u32 = 9;
pub const VNDN_FIELD_LIFETIME: u32 = 11;
pub const VNDN_FIELD_CLASS: u32 = 12;
pub const VNDN_FIELD_PATH_CAPACITY: u32 = 13;
pub const VNDN_FIELD_UNASKED: u32 = 14;
pub const VNDN_FIELD_POLL: u32 = 15;
