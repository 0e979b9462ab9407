//! Every device drives the same trait, so the code that makes sound never knows which device is playing it.

use crate::midi::Message;

/// No device has more channels than this.
pub(crate) const MAX_DEVICE_CHANNELS: usize = 256;

/// A device calls these methods on its real-time thread, once for each period and in the order in which they stand.
/// None of them may allocate, free, lock or wait.
pub(crate) trait Callback: Send {
    /// Tells the JACK server's frame count at the start of a period of `frames`. Other devices do not call it.
    ///
    /// All clients of a server share that count, so it can carry a message's time from one client to another.
    #[cfg_attr(
        not(all(feature = "live", target_os = "linux")),
        allow(dead_code, reason = "only JACK calls it")
    )]
    fn start_period(&mut self, server_frame: u32, frames: usize);

    /// Takes a message from one of the device's own MIDI ports, for `frame` within the period.
    fn midi(&mut self, port: usize, frame: usize, message: Message);

    /// Overwrites the period of each channel. The slices have one length, which may change from call to call.
    fn fill(&mut self, channels: &mut [&mut [f32]]);
}

/// Has `callback` fill `channels`. They are gathered on the stack, because a real-time thread may not allocate.
pub(super) fn fill_channels<'a>(callback: &mut dyn Callback, channels: impl Iterator<Item = &'a mut [f32]>) {
    let mut gathered: [&mut [f32]; MAX_DEVICE_CHANNELS] = std::array::from_fn(|_| &mut [][..]);
    let mut count = 0;
    for (place, channel) in gathered.iter_mut().zip(channels) {
        *place = channel;
        count += 1;
    }
    callback.fill(&mut gathered[..count]);
}
