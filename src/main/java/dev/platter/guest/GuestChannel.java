package dev.platter.guest;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.runtime.DaemonThreads;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The host's end of the platter command in the test guest, on a virtio-serial port.
 *
 * <p>A request is a line with the caller's number, its words and its standard input, parted by
 * blanks. The last two are in hex, and each word ends in a zero byte. The answer is any number of
 * lines {@code NUMBER error TEXT}, a line {@code NUMBER exit STATUS LENGTH}, and that many bytes of
 * standard output.
 */
public final class GuestChannel implements Closeable {
  /** What a command did. */
  public record Answer(int status, String out, String err) {}

  /** Runs the guest's commands, one at a time. */
  public interface Commands {
    /** Null if the guest must not hear the answer. */
    @Nullable Answer run(List<String> words, InputStream input);
  }

  /** Enough for the largest list of blocks. */
  private static final int MAX_LINE_BYTES = 9 << 20;

  private static final Pattern CALLER = Pattern.compile("(\\d{1,10}) ");

  private final ServerSocketChannel listener =
      ServerSocketChannel.open(StandardProtocolFamily.UNIX);
  private final Commands commands;

  public GuestChannel(Path socket, Commands commands) throws IOException {
    this.commands = commands;
    listener.bind(UnixDomainSocketAddress.of(socket));
    DaemonThreads.pool("guest-channel", 1).execute(this::serve);
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }

  private void serve() {
    while (listener.isOpen()) {
      try (SocketChannel qemu = listener.accept()) {
        InputStream in = new BufferedInputStream(Channels.newInputStream(qemu));
        OutputStream out = Channels.newOutputStream(qemu);
        for (String line = readLine(in); line != null; line = readLine(in)) {
          out.write(answer(line).getBytes(UTF_8));
        }
      } catch (IOException e) {
        // The guest has gone. The next boot connects anew.
      }
    }
  }

  /** Null at the end. What goes beyond the limit is dropped. */
  private static @Nullable String readLine(InputStream in) throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        return null;
      }
      if (line.size() < MAX_LINE_BYTES) {
        line.write(next);
      }
    }
    return line.toString(US_ASCII);
  }

  private String answer(String line) {
    Matcher caller = CALLER.matcher(line);
    Answer answer = caller.lookingAt() ? run(line) : null;
    if (answer == null) {
      return "";
    }
    StringBuilder text = new StringBuilder();
    answer.err().lines().forEach(error -> text.append(caller.group() + "error " + error + "\n"));
    int length = answer.out().getBytes(UTF_8).length;
    return text + caller.group() + "exit " + answer.status() + " " + length + "\n" + answer.out();
  }

  private @Nullable Answer run(String line) {
    String[] parts = line.split(" ", 3);
    if (line.length() == MAX_LINE_BYTES) {
      return new Answer(2, "", "platter: the input is over 4 MiB; shorten it");
    }
    if (parts.length < 3 || !isHex(parts[1]) || !isHex(parts[2])) {
      return new Answer(2, "", "platter: the request is garbled; try again");
    }
    List<String> words =
        List.of(new String(HexFormat.of().parseHex(parts[1]), UTF_8).split("\0", -1));
    return commands.run(
        words.subList(0, words.size() - 1),
        new ByteArrayInputStream(HexFormat.of().parseHex(parts[2])));
  }

  private static boolean isHex(String text) {
    return text.length() % 2 == 0 && text.chars().allMatch(HexFormat::isHexDigit);
  }
}
