package dev.platter.control;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.input.FieldException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The command line's end of the API. It speaks HTTP/1.0 over a plain socket, where an answer ends
 * with its connection; starting Netty would take longer than the rest of a command.
 */
public record ControlClient(Path socket) {
  /** A field that the daemon refuses is a FieldException. */
  public JsonNode call(String method, String path, @Nullable JsonNode body) throws IOException {
    try (InputStream answer = open(method, path, body)) {
      return Json.MAPPER.readTree(answer);
    }
  }

  /** The body of a successful answer. */
  public InputStream open(String method, String path, @Nullable JsonNode body) throws IOException {
    SocketChannel channel;
    try {
      channel = SocketChannel.open(UnixDomainSocketAddress.of(socket));
    } catch (IOException e) {
      throw new IOException(
          "no daemon answers on "
              + socket
              + " ("
              + e.getMessage()
              + "); start platter serve or check --control",
          e);
    }
    InputStream answer = new BufferedInputStream(Channels.newInputStream(channel));
    try {
      byte[] content = body == null ? new byte[0] : Json.MAPPER.writeValueAsBytes(body);
      OutputStream request = Channels.newOutputStream(channel);
      request.write(
          (method + " " + path + " HTTP/1.0\r\nContent-Length: " + content.length + "\r\n\r\n")
              .getBytes(StandardCharsets.US_ASCII));
      request.write(content);
      requireSuccess(answer);
      return answer;
    } catch (IOException | RuntimeException e) {
      answer.close();
      throw e;
    }
  }

  private void requireSuccess(InputStream answer) throws IOException {
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n", Math.max(0, head.length() - 4)) < 0) {
      int next = answer.read();
      if (next < 0 || head.length() > 8192) {
        throw new IOException(socket + " gave no answer; check that it is a control socket");
      }
      head.append((char) next);
    }
    if (!head.toString().startsWith("HTTP/1.1 2")) {
      JsonNode error = Json.MAPPER.readTree(answer);
      String message = error.path("error").asText(head.substring(0, head.indexOf("\r")));
      String field = error.path("field").asText();
      if (head.toString().startsWith("HTTP/1.1 400") && message.startsWith(field + ": ")) {
        throw new FieldException(field, message.substring(field.length() + 2));
      }
      throw new IOException(message);
    }
  }
}
