package dev.platter.cli;

import dev.platter.drive.DriveSpec;
import dev.platter.drive.Models;
import dev.platter.linux.FileCalls;

/** Loads the slow libraries on another core while the command line is being read. */
final class Preloading {
  private Preloading() {}

  static void start() {
    inBackground(() -> Models.load(DriveSpec.DEFAULT_MODEL));
    inBackground(() -> FileCalls.LIBC.getpagesize());
  }

  private static void inBackground(Runnable loading) {
    Thread thread = new Thread(loading, "preloading");
    thread.setDaemon(true);
    // Whatever goes wrong will go wrong again for the command, which reports it.
    thread.setUncaughtExceptionHandler((where, error) -> {});
    thread.start();
  }
}
