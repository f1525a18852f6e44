//! `voxash view`, on a virtual X server.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::common::{Driver, command};

/// A process that ends with the test, even a failing one.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn eventually<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = poll() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

#[test]
fn the_window_follows_resizing_and_keys_without_a_validation_message() {
    let mut server = Command::new("Xvfb");
    server
        .args(["-displayfd", "1", "-nolisten", "tcp"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let (mut server, mut number) =
        (Running(server.spawn().expect("scripts/test installs Xvfb")), String::new());
    BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
    let display = format!(":{}", number.trim());
    let xdotool = |arguments: &str| {
        let output =
            Command::new("xdotool").env("DISPLAY", &display).args(arguments.split(' ')).output();
        String::from_utf8(output.expect("scripts/test installs xdotool").stdout)
            .unwrap()
            .trim()
            .to_owned()
    };
    let mut view = command(Driver::Lavapipe);
    view.args(["view", "builtin:cube", "-r", "8"]).env("DISPLAY", &display);
    let mut view =
        Running(view.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET").spawn().unwrap());
    let window =
        eventually("a window", || Some(xdotool("search --name 8x8x8")).filter(|it| !it.is_empty()));
    xdotool(&format!("windowfocus --sync {window}"));
    // The title is set after each frame has been presented.
    for (size, key, title) in [
        ("90 200", "period", "16x16x16 conservative"),
        ("1 1", "m", "16x16x16 thin"),
        ("160 120", "c", "16x16x16 thin, cut at 0.50"),
    ] {
        xdotool(&format!("windowsize {window} {size} key {key}"));
        eventually(title, || {
            xdotool(&format!("getwindowname {window}")).ends_with(title).then_some(())
        });
    }
    xdotool("key q");
    assert!(eventually("the end", || view.0.try_wait().unwrap()).success());
}

#[test]
fn view_without_a_display_points_to_render() {
    let mut view = command(Driver::Lavapipe);
    view.args(["view", "builtin:cube"]).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    let output = view.env_remove("WAYLAND_SOCKET").output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1)
            && said.contains("no display")
            && said.contains("voxash render"),
        "{said}"
    );
}
