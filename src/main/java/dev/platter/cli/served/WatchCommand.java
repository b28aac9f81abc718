package dev.platter.cli.served;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.cli.options.ServedImage;
import dev.platter.view.Terminal;
import dev.platter.view.WatchScreen;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code platter watch}. */
@Command(
    name = "watch",
    description = "Show a served drive's format progress, I/O rates and surface, until Ctrl-C.")
public final class WatchCommand implements Callable<Integer> {
  private static final long INTERVAL_MILLIS = 500;
  private static final String CLEAR_SCREEN = "\033[2J";
  private static final String HOME = "\033[H";
  private static final String CLEAR_LINE = "\033[K";

  @Spec CommandSpec spec;
  @Mixin ServedImage.Address address;

  @Option(names = "--once", description = "Print one frame and exit.")
  boolean once;

  @Override
  public Integer call() throws IOException, InterruptedException {
    ServedImage served = address.require();
    PrintWriter out = spec.commandLine().getOut();
    boolean live = Terminal.isOn(Terminal.OUT) && !once;
    out.print(live ? CLEAR_SCREEN : "");
    JsonNode before = served.state();
    long then = System.nanoTime();
    do {
      Thread.sleep(INTERVAL_MILLIS);
      JsonNode now = served.call("GET", "", null);
      long nanos = System.nanoTime();
      boolean coloured = Terminal.isOn(Terminal.OUT) && System.getenv("NO_COLOR") == null;
      List<String> lines =
          new WatchScreen(before, now, (nanos - then) / 1e9, served.surface(), coloured).lines();
      out.print(live ? HOME : "");
      lines.forEach(line -> out.println(line + (live ? CLEAR_LINE : "")));
      before = now;
      then = nanos;
    } while (!once && !out.checkError() && !System.out.checkError());
    return ExitCode.OK;
  }
}
