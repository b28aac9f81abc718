package dev.platter.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import picocli.CommandLine;

/** What one command did, run in this process. */
public record Invocation(int status, String out, String err) {
  public static Invocation platter(Object... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    CommandLine commandLine =
        Main.commandLine().setOut(new PrintWriter(out)).setErr(new PrintWriter(err));
    int status =
        Main.execute(commandLine, Arrays.stream(args).map(Object::toString).toArray(String[]::new));
    return new Invocation(status, out.toString(), err.toString());
  }

  public String succeeds() {
    assertThat(status).as(err).isZero();
    return out;
  }

  public void failsInOneLine(int expectedStatus, String mention) {
    assertThat(err)
        .startsWith("platter: ")
        .contains(mention)
        .doesNotContain("Exception")
        .hasLineCount(1);
    assertThat(status).isEqualTo(expectedStatus);
  }
}
