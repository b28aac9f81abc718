package dev.platter.cli;

import me.tongfei.progressbar.ConsoleProgressBarConsumer;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;

/** The look of all progress bars. */
final class ProgressBars {
  private static final int COLUMNS = 79;

  private ProgressBars() {}

  static ProgressBarBuilder of(String task, long max) {
    return new ProgressBarBuilder()
        .setTaskName(task)
        .setInitialMax(max)
        .setStyle(ProgressBarStyle.ASCII)
        .setUpdateIntervalMillis(200)
        // To find the terminal's width, the library would run whatever is called test on the PATH.
        .setConsumer(new ConsoleProgressBarConsumer(System.err, COLUMNS));
  }
}
