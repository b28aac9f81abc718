package dev.platter.cli.options;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.control.ControlClient;
import dev.platter.control.DaemonDirectory;
import dev.platter.control.DefectRequests;
import dev.platter.control.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The daemon of an image, and the image's path in its API. */
public record ServedImage(ControlClient client, String path, JsonNode state) {
  /** The image that a command names, and where to look for its daemon. */
  public static final class Address {
    @Parameters(index = "0", paramLabel = "IMAGE", description = "The drive's image.")
    public Path image;

    @Option(
        names = "--control",
        paramLabel = "PATH",
        description = "The daemon's control socket (default: found from the image).")
    @Nullable Path control;

    /** Null unless a daemon serves the image. */
    public @Nullable ServedImage find() throws IOException {
      List<Path> sockets =
          control != null
              ? List.of(control)
              : Files.exists(image) ? DaemonDirectory.find(image) : List.of();
      for (Path socket : sockets) {
        ControlClient client = new ControlClient(socket);
        try {
          for (JsonNode drive : client.call("GET", "/drives", null)) {
            if (Files.exists(image)
                && drive.path("file").asText().equals(DaemonDirectory.keyOf(image))) {
              return new ServedImage(client, "/drives/" + drive.path("target").asInt(), drive);
            }
          }
        } catch (IOException e) {
          // A daemon that was killed leaves its link behind.
          if (control != null) {
            throw e;
          }
        }
      }
      return null;
    }

    public ServedImage require() throws IOException {
      ServedImage served = find();
      if (served == null) {
        throw new IOException(
            image
                + " is not being served, which this needs; start platter serve, or give its --control PATH");
      }
      return served;
    }
  }

  public JsonNode call(String method, String route, @Nullable JsonNode body) throws IOException {
    return client.call(method, path + route, body);
  }

  public DefectRequests.Report surface() throws IOException {
    return Json.MAPPER.treeToValue(call("GET", "/defects", null), DefectRequests.Report.class);
  }
}
