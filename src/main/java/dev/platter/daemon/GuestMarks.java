package dev.platter.daemon;

import dev.platter.control.ControlClient;
import dev.platter.control.Json;
import dev.platter.guest.GuestChannel;
import dev.platter.input.FieldException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;

/**
 * Runs platter mark for the guest.
 *
 * @param control the daemon's socket
 */
public record GuestMarks(Path control) implements GuestChannel.Commands {
  private static final String USAGE =
      """
      Usage: platter mark TEXT
      Notes a promise in the record of platter crash, as after an fsync.
      """;

  @Override
  public GuestChannel.Answer run(List<String> words, InputStream input) {
    if (words.isEmpty() || !words.get(0).equals("mark")) {
      return new GuestChannel.Answer(2, "", "platter: this guest has only platter mark");
    }
    String text = String.join(" ", words.subList(words.indexOf("--") == 1 ? 2 : 1, words.size()));
    if (words.size() == 2 && text.matches("--help|-h")) {
      return new GuestChannel.Answer(0, USAGE, "");
    }
    try {
      new ControlClient(control).call("POST", "/marks", Json.object().put("text", text));
      return new GuestChannel.Answer(0, "", "");
    } catch (IOException | FieldException e) {
      return new GuestChannel.Answer(
          e instanceof IOException ? 1 : 2, "", "platter: " + e.getMessage());
    }
  }
}
