//! A motor gives a rotor its speed and angle. It has inertia, and a brake that parks the rotor.

/// A throttle says what a motor should do. Speeds are in turns a second, and angles in turns.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Throttle {
    pub speed: f64,
    /// `up_seconds` and `down_seconds` are the time constants of speeding up and slowing down.
    pub up_seconds: f64,
    pub down_seconds: f64,
    /// A stopped rotor comes to rest at this angle, if that matters.
    pub parking_angle: Option<f64>,
}

const RPM: f64 = 1.0 / 60.0;
const NEAR_ENOUGH: f64 = 0.05 * RPM;
const SLOWEST_COASTING: f64 = 3.0 * RPM;

#[derive(Default)]
pub(super) struct Motor {
    pub angle: f64,
    pub speed: f64,
    throttle: Throttle,
    step_seconds: f64,
    /// One step makes these shares of the way to the wanted speed, going up and going down.
    eagerness: [f64; 2],
    /// Below this speed, a braked rotor coasts to its place.
    coasting_speed: f64,
    /// A rotor that is at rest elsewhere is driven to its place at this speed.
    parking_speed: f64,
    is_driven_to_park: bool,
}

impl Motor {
    pub fn new(step_seconds: f64, coasting_rpm: f64, parking_rpm: f64) -> Self {
        Self {
            step_seconds,
            coasting_speed: coasting_rpm * RPM,
            parking_speed: parking_rpm * RPM,
            ..Self::default()
        }
    }

    pub fn set(&mut self, throttle: Throttle) {
        self.throttle = throttle;
        self.eagerness = [throttle.up_seconds, throttle.down_seconds]
            .map(|seconds| 1.0 - (-self.step_seconds / seconds.max(1e-6)).exp());
    }

    /// Moves on by one step, and returns the angle that was turned.
    #[inline]
    pub fn step(&mut self) -> f64 {
        let wanted = self.throttle.speed;
        let is_slow = self.speed < self.coasting_speed || self.is_driven_to_park;
        if let Some(place) = self.throttle.parking_angle.filter(|_| wanted == 0.0 && is_slow) {
            let distance = (place - self.angle).rem_euclid(1.0);
            self.is_driven_to_park |= self.speed == 0.0;
            self.speed =
                if self.is_driven_to_park { self.parking_speed } else { self.speed.max(SLOWEST_COASTING) };
            if distance <= self.speed * self.step_seconds {
                (self.angle, self.speed, self.is_driven_to_park) = (place, 0.0, false);
                return distance;
            }
        } else {
            let gap = wanted - self.speed;
            let eagerness = self.eagerness[usize::from(gap < 0.0)];
            self.speed = if gap.abs() < NEAR_ENOUGH { wanted } else { self.speed + gap * eagerness };
            self.is_driven_to_park = false;
        }
        let turned = self.speed * self.step_seconds;
        self.angle += turned;
        if self.angle >= 1.0 {
            self.angle -= 1.0;
        }
        turned
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(motor: &mut Motor, speed: f64, parking_angle: Option<f64>, milliseconds: usize) {
        motor.set(Throttle { speed, up_seconds: 0.5, down_seconds: 0.25, parking_angle });
        for _ in 0..milliseconds {
            motor.step();
        }
    }

    #[test]
    fn speed_rises_and_falls_by_its_two_time_constants() {
        let mut motor = Motor::new(0.001, 10.0, 60.0);
        run(&mut motor, 1.0, None, 500);
        assert!((motor.speed - 0.632).abs() < 1e-3);
        run(&mut motor, 0.0, None, 250);
        assert!((motor.speed - 0.632 * 0.368).abs() < 1e-3);
    }

    #[test]
    fn a_brake_parks_a_running_rotor_and_fetches_a_resting_one() {
        let mut motor = Motor::new(0.001, 10.0, 60.0);
        run(&mut motor, 7.0, Some(0.3), 2000);
        run(&mut motor, 0.0, Some(0.3), 9000);
        assert_eq!((motor.angle, motor.speed), (0.3, 0.0));
        run(&mut motor, 0.0, Some(0.2), 910);
        assert_eq!((motor.angle, motor.speed), (0.2, 0.0));
    }
}
