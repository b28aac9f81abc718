package dev.platter.drive;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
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

/** A drive's model, state and logs, and their form in the state folder. */
record StoredDrive(Model model, DriveState state, HealthLog health) {
  private static final String HEALTH_FILE = "health.json";
  private static final String MODEL_FILE = "model.toml";
  private static final String STATE_FILE = "state.json";
  private static final int MAX_DEPTH = 8;

  /** Enough for every list at its longest. */
  private static final int MAX_TOKENS = 2_500_000;

  private static final ObjectMapper JSON =
      new ObjectMapper(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder()
                          .maxNestingDepth(MAX_DEPTH)
                          .maxTokenCount(MAX_TOKENS)
                          .build())
                  .build())
          .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  static StoredDrive fresh(Blueprint blueprint) {
    Model model = Models.load(blueprint.model());
    return new StoredDrive(model, DriveState.fresh(blueprint, model), HealthLog.NEW);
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
    int version = folder.version();
    Model model =
        parse(folder, MODEL_FILE, toml -> Models.parse(new String(toml, StandardCharsets.UTF_8)));
    DriveState state = parse(folder, STATE_FILE, json -> readState(json, version));
    HealthLog health =
        folder.has(HEALTH_FILE)
            ? parse(folder, HEALTH_FILE, json -> JSON.readValue(json, HealthLog.class))
            : HealthLog.NEW;
    if (!fits(model, state)) {
      throw folder.damaged(STATE_FILE, "its block size or defects do not fit the model");
    }
    if (file.size() != state.bytes()) {
      throw new IOException(
          "%s has %d bytes but its drive has %d; restore the size, or move %s away to adopt it anew"
              .formatted(image, file.size(), state.bytes(), folder.path()));
    }
    return new StoredDrive(model, state, health);
  }

  private static DriveState readState(byte[] json, int version) throws IOException {
    // Straight into the records: a tree of a large file would take far more memory.
    if (version > 1) {
      return JSON.readValue(json, DriveState.class);
    }
    JsonNode tree = JSON.readTree(json);
    if (tree instanceof ObjectNode state) {
      state.putIfAbsent("factoryDefects", state.numberNode(state.path("primary").size()));
      state.putIfAbsent("erasure", state.nullNode());
      state.putIfAbsent("registrations", JSON.valueToTree(Registrations.NONE));
      state.putIfAbsent("ata", JSON.valueToTree(AtaSettings.FACTORY));
    }
    return JSON.treeToValue(tree, DriveState.class);
  }

  /** The version comes last, since {@link #load} takes a newer state under the older version. */
  void migrate(StateFolder folder) throws IOException {
    if (folder.version() < StateFolder.VERSION) {
      save(folder, state);
      folder.markAsCurrentVersion();
    }
  }

  static void save(StateFolder folder, HealthLog health) throws IOException {
    folder.replace(HEALTH_FILE, JSON.writeValueAsBytes(health));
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
            .allMatch(
                spot -> spot != null && spot.cylinder() < 1 << 24 && geometry.isOnATrack(spot))
        && new DefectMap(model, state).isComplete();
  }

  private interface Parser<T> {
    T parse(byte[] content) throws IOException;
  }

  private static <T> T parse(StateFolder folder, String name, Parser<T> parser) throws IOException {
    byte[] content = folder.read(name);
    T parsed;
    try {
      parsed = parser.parse(content);
    } catch (IllegalArgumentException e) {
      throw folder.damaged(name, String.valueOf(e.getMessage()));
    } catch (IOException e) {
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
