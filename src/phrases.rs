//! Texts packed end to end at compile time, each behind its number.
//!
//! That spares firmware a table of pointers. It also keeps them out of the linker's pool of
//! strings, where one that is used would bring in all the others, such as every model's name.

use core::ffi::{CStr, c_char};

/// The text for each number that has one, and the text for all others.
pub(crate) type Phrases = ([Option<&'static CStr>; 256], &'static CStr);

pub(crate) const fn length(phrases: &Phrases) -> usize {
    write(phrases, &mut [])
}

/// First comes the text for all others.
pub(crate) const fn pack<const LENGTH: usize>(phrases: &Phrases) -> [u8; LENGTH] {
    let mut packed = [0; LENGTH];
    write(phrases, &mut packed);
    packed
}

/// Writes as much as fits, and gives the length of the whole.
const fn write((texts, otherwise): &Phrases, packed: &mut [u8]) -> usize {
    let (mut length, mut number) = (append(packed, 0, otherwise.to_bytes_with_nul()), 0);
    while number < texts.len() {
        if let Some(text) = texts[number] {
            length = append(packed, length, &[number as u8]);
            length = append(packed, length, text.to_bytes_with_nul());
        }
        number += 1;
    }
    length
}

const fn append(packed: &mut [u8], mut length: usize, mut bytes: &[u8]) -> usize {
    while let [byte, rest @ ..] = bytes {
        if length < packed.len() {
            packed[length] = *byte;
        }
        (length, bytes) = (length + 1, rest);
    }
    length
}

pub(crate) fn find(packed: &'static [u8], number: Option<u8>) -> *const c_char {
    let mut rest = packed.iter();
    // Passes the end of one text, and takes the number of the next.
    while let Some(&found) = rest.find(|byte| **byte == 0).and_then(|_| rest.next()) {
        if Some(found) == number {
            return rest.as_slice().as_ptr().cast();
        }
    }
    packed.as_ptr().cast()
}
