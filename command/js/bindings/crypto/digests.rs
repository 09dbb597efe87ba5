//! The hash functions, each with its HMAC and its PBKDF2.

use digest::{FixedOutput, InvalidLength, KeyInit, Update};
use hmac::{Hmac, SimpleHmac};

/// A hash or an HMAC that is under way.
pub(super) trait Hasher {
    fn update(&mut self, bytes: &[u8]);
    fn copy(&self) -> Box<dyn Hasher>;
    /// Of the bytes so far.
    fn digest(&self) -> Vec<u8>;
}

impl<T: FixedOutput + Clone + 'static> Hasher for T {
    fn update(&mut self, bytes: &[u8]) {
        Update::update(self, bytes);
    }

    fn copy(&self) -> Box<dyn Hasher> {
        Box::new(self.clone())
    }

    fn digest(&self) -> Vec<u8> {
        self.clone().finalize_fixed().to_vec()
    }
}

/// Takes the password, the salt and the number of rounds, and fills the key.
type Pbkdf2 = fn(&[u8], &[u8], u32, &mut [u8]) -> Result<(), InvalidLength>;

pub(super) struct Algorithm {
    pub name: &'static str,
    pub hasher: fn() -> Box<dyn Hasher>,
    pub hmac: fn(key: &[u8]) -> Box<dyn Hasher>,
    pub pbkdf2: Pbkdf2,
}

macro_rules! algorithms {
    ($($name:literal => $mac:ident<$hash:ty>,)+) => {
        &[$(Algorithm {
            name: $name,
            hasher: || Box::new(<$hash>::default()),
            hmac: |key| Box::new(<$mac<$hash>>::new_from_slice(key).expect("HMAC takes any key")),
            pbkdf2: pbkdf2::pbkdf2::<$mac<$hash>>,
        }),+]
    };
}

/// `Hmac` is the faster, but needs a hash that works in blocks.
pub(super) const ALGORITHMS: &[Algorithm] = algorithms! {
    "md5" => Hmac<md5::Md5>,
    "ripemd160" => Hmac<ripemd::Ripemd160>,
    "sha1" => Hmac<sha1::Sha1>,
    "sha224" => Hmac<sha2::Sha224>,
    "sha256" => Hmac<sha2::Sha256>,
    "sha384" => Hmac<sha2::Sha384>,
    "sha512" => Hmac<sha2::Sha512>,
    "sha512-224" => Hmac<sha2::Sha512_224>,
    "sha512-256" => Hmac<sha2::Sha512_256>,
    "sha3-224" => SimpleHmac<sha3::Sha3_224>,
    "sha3-256" => SimpleHmac<sha3::Sha3_256>,
    "sha3-384" => SimpleHmac<sha3::Sha3_384>,
    "sha3-512" => SimpleHmac<sha3::Sha3_512>,
};
