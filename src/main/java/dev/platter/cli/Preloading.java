package dev.platter.cli;

import dev.platter.linux.FileCalls;
import dev.platter.model.Models;

/** Loads the slow libraries on another core while the command line is being read. */
final class Preloading {
  private Preloading() {}

  static void start() {
    inBackground(() -> Models.load(Models.GENERIC));
    inBackground(() -> FileCalls.LIBC.getpagesize());
  }

  private static void inBackground(Runnable loading) {
    Thread thread = new Thread(loading, "preloading");
    thread.setDaemon(true);
    // The command will meet the same failure, and report it.
    thread.setUncaughtExceptionHandler((where, error) -> {});
    thread.start();
  }
}
