package dev.platter.drive;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.platter.image.ImageFiles;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** A drive's model and state, and their form in the state folder. */
record StoredDrive(Model model, DriveState state) {
  private static final String MODEL_FILE = "model.toml";
  private static final String STATE_FILE = "state.json";
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  static StoredDrive fresh(Blueprint blueprint) {
    Model model = Models.load(blueprint.model());
    return new StoredDrive(model, DriveState.fresh(blueprint, model));
  }

  /** Reads the state beside an image, or else describes a plain raw file. It writes nothing. */
  static StoredDrive load(Path image) throws IOException {
    StateFolder folder = new StateFolder(image);
    BasicFileAttributes file = Files.readAttributes(image, BasicFileAttributes.class);
    if (!folder.exists()) {
      // Only here: a guest may write any signature to block 0 of a drive that we already know.
      ImageFiles.requireRaw(image);
      return adopt(image, file);
    }
    folder.requireKnownVersion();
    Model model =
        parse(folder, MODEL_FILE, toml -> Models.parse(new String(toml, StandardCharsets.UTF_8)));
    DriveState state = parse(folder, STATE_FILE, json -> JSON.readValue(json, DriveState.class));
    if (!fits(model, state)) {
      throw folder.damaged(STATE_FILE, "its block size or defects do not fit the model");
    }
    if (file.size() != state.bytes()) {
      throw new IOException(
          "%s has %d bytes but its drive has %d; restore the size, or move %s away to adopt it anew"
              .formatted(image, file.size(), state.bytes(), folder.path()));
    }
    return new StoredDrive(model, state);
  }

  static void save(StateFolder folder, DriveState state) throws IOException {
    folder.replace(STATE_FILE, JSON.writeValueAsBytes(state));
  }

  /** The content of a new state folder. */
  Map<String, byte[]> files() throws IOException {
    return Map.of(
        MODEL_FILE,
        model.source().getBytes(StandardCharsets.UTF_8),
        STATE_FILE,
        JSON.writeValueAsBytes(state));
  }

  private static StoredDrive adopt(Path image, BasicFileAttributes file) throws IOException {
    // Seeded by the file itself, so that a read-only image keeps its serial number between runs.
    long seed = Objects.hash(image.toRealPath().toString(), file.fileKey());
    try {
      return fresh(
          new Blueprint(
              Blueprint.DEFAULT_MODEL, file.size(), 512, 0, Blueprint.DEFAULT_SPARES, seed));
    } catch (IllegalArgumentException e) {
      throw new IOException(image + ": " + e.getMessage(), e);
    }
  }

  private static boolean fits(Model model, DriveState state) {
    int blockSize = state.capacity().blockSize();
    Geometry geometry = state.geometry(model);
    return model.blockSizes().contains(blockSize)
        && Stream.of(
                state.primary(), state.grown(), state.flaws().stream().map(Flaw::spot).toList())
            .flatMap(List::stream)
            .allMatch(spot -> spot != null && geometry.isOnATrack(spot))
        && new DefectMap(model, state).isComplete();
  }

  private interface Parser<T> {
    T parse(byte[] content) throws IOException;
  }

  private static <T> T parse(StateFolder folder, String name, Parser<T> parser) throws IOException {
    T parsed;
    try {
      parsed = parser.parse(folder.read(name));
    } catch (IllegalArgumentException e) {
      throw folder.damaged(name, String.valueOf(e.getMessage()));
    } catch (JsonProcessingException e) {
      String reason =
          e.getCause() instanceof IllegalArgumentException invalid
              ? String.valueOf(invalid.getMessage())
              : "malformed or incomplete";
      throw folder.damaged(name, reason);
    }
    if (parsed == null) {
      throw folder.damaged(name, "empty");
    }
    return parsed;
  }
}
