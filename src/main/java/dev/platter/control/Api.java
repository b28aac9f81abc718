package dev.platter.control;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health.Count;
import dev.platter.input.FieldException;
import dev.platter.input.Fields;
import dev.platter.trace.TraceFormat;
import dev.platter.trace.Tracer;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The routes of the control API, apart from HTTP. It checks the whole of a request before it
 * changes anything.
 */
final class Api {
  /** An answer: bytes, or else a trace to stream. */
  @SuppressWarnings("ArrayRecordComponent")
  record Reply(
      int status,
      String mediaType,
      byte[] body,
      Tracer.@Nullable Reader trace,
      TraceFormat.Kind format) {
    static Reply text(int status, String mediaType, String text) {
      return new Reply(
          status, mediaType, text.getBytes(StandardCharsets.UTF_8), null, TraceFormat.Kind.TEXT);
    }

    static Reply json(int status, Object value) {
      return text(status, "application/json", Json.MAPPER.valueToTree(value) + "\n");
    }

    static Reply error(int status, String field, String message) {
      return json(status, Json.object().put("error", message).put("field", field));
    }
  }

  private static final int OK = 200;
  private static final int CREATED = 201;
  private static final int BAD_REQUEST = 400;
  private static final int FAILED = 500;
  private static final Pattern PATH =
      Pattern.compile("/drives/(\\d{1,3})(?:(/faults)/(\\d{1,9}))?(/[a-z/-]+)?");

  /** A request, with the drive and the rule that its path names. */
  private record Call(@Nullable ServedDrive found, int rule, JsonNode input) {
    ServedDrive disk() {
      return Objects.requireNonNull(found);
    }

    Fields fields(String... known) {
      return new Fields(input, List.of(known));
    }

    /** Refuses any field. */
    Call bare() {
      fields();
      return this;
    }

    boolean names(int id) {
      return rule < 0 || id == rule;
    }
  }

  private interface Route {
    Reply answer(Call call) throws HttpError, IOException, DriveException;
  }

  private final DriveRegistry drives;
  private final Map<String, Map<String, Route>> routes = new TreeMap<>();

  Api(DriveRegistry drives) {
    this.drives = drives;
    add("GET", "/metrics", call -> Reply.text(OK, Metrics.MEDIA_TYPE, Metrics.of(drives.disks())));
    add(
        "GET",
        "/drives",
        call -> Reply.json(OK, drives.disks().stream().map(this::describe).toList()));
    add("POST", "/drives", this::attach);
    add("POST", "/marks", this::mark);
    add("GET", "/drives/N", call -> Reply.json(OK, describe(call.disk())));
    add("DELETE", "/drives/N", this::detach);
    add(
        "GET",
        "/drives/N/defects",
        call -> Reply.json(OK, DefectRequests.report(call.disk().drive())));
    add("POST", "/drives/N/defects", call -> changeSurface(call, DefectRequests::add));
    add("DELETE", "/drives/N/defects", call -> changeSurface(call, DefectRequests::clear));
    add("GET", "/drives/N/faults", call -> Reply.json(OK, call.disk().faults().list()));
    add(
        "POST",
        "/drives/N/faults",
        call -> Reply.json(CREATED, call.disk().faults().add(call.input())));
    for (String faults : List.of("/drives/N/faults", "/drives/N/faults/ID")) {
      add(
          "DELETE",
          faults,
          call ->
              Reply.json(OK, Map.of("cleared", call.bare().disk().faults().clear(call::names))));
      add(
          "POST",
          faults + "/release",
          call ->
              Reply.json(OK, Map.of("released", call.bare().disk().faults().release(call::names))));
    }
    add("GET", "/drives/N/ports", call -> Reply.json(OK, PortRequests.list(call.disk())));
    add(
        "POST",
        "/drives/N/ports",
        call -> Reply.json(OK, PortRequests.change(call.disk(), call.fields("port", "state"))));
    add("POST", "/drives/N/power-cut", Api::cutPower);
    add("GET", "/drives/N/tasks", call -> Reply.json(OK, TaskReport.of(call.disk())));
    add("GET", "/drives/N/trace", Api::trace);
  }

  Reply answer(String method, String path, Map<String, List<String>> query, byte[] body) {
    try {
      Matcher parts = PATH.matcher(path);
      boolean onADrive = parts.matches();
      String pattern =
          onADrive
              ? "/drives/N"
                  + (parts.group(2) == null ? "" : "/faults/ID")
                  + Objects.requireNonNullElse(parts.group(4), "")
              : path;
      Map<String, Route> methods = path.startsWith("/drives/N") ? null : routes.get(pattern);
      if (methods == null) {
        throw new HttpError(
            HttpError.NOT_FOUND,
            "path",
            "no such path; use one of " + String.join(", ", routes.keySet()));
      }
      Route route = methods.get(method);
      if (route == null) {
        throw new HttpError(
            HttpError.METHOD_NOT_ALLOWED, "method", "use " + String.join(" or ", methods.keySet()));
      }
      ServedDrive disk = onADrive ? find(Integer.parseInt(parts.group(1))) : null;
      int rule = onADrive && parts.group(3) != null ? Integer.parseInt(parts.group(3)) : -1;
      if (disk != null && rule >= 0 && !disk.faults().has(rule)) {
        throw new HttpError(
            HttpError.NOT_FOUND,
            "id",
            "there is no rule " + rule + "; list the faults to see them");
      }
      return route.answer(new Call(disk, rule, inputOf(query, body)));
    } catch (FieldException e) {
      return Reply.error(BAD_REQUEST, e.field(), String.valueOf(e.getMessage()));
    } catch (HttpError e) {
      return Reply.error(e.status, e.field, String.valueOf(e.getMessage()));
    } catch (IOException | DriveException e) {
      return Reply.error(
          FAILED, "", "cannot save the drive (" + e.getMessage() + "); check the host's disk");
    }
  }

  /** Merges the query into the body. A field may be in only one of them. */
  private static JsonNode inputOf(Map<String, List<String>> query, byte[] body) {
    JsonNode input = Json.parse(body);
    query.forEach(
        (name, values) -> {
          if (!(input instanceof ObjectNode object) || object.has(name) || values.size() > 1) {
            throw new FieldException(name, "given twice; keep one");
          }
          object.put(name, values.get(0));
        });
    return input;
  }

  private void add(String method, String pattern, Route route) {
    routes.computeIfAbsent(pattern, key -> new TreeMap<>()).put(method, route);
  }

  private ServedDrive find(int target) throws HttpError {
    return drives.disks().stream()
        .filter(disk -> disk.target() == target)
        .findAny()
        .orElseThrow(
            () ->
                new HttpError(
                    HttpError.NOT_FOUND,
                    "target",
                    "there is no target " + target + "; see /drives"));
  }

  private ObjectNode describe(ServedDrive disk) {
    Drive drive = disk.drive();
    ObjectNode state = Json.MAPPER.valueToTree(drive.summary());
    disk.urls().forEach(state.putArray("urls")::add);
    return state
        .put("blocks", drive.capacity().blocks())
        .put("target", disk.target())
        .put("image", disk.image().toString())
        .put("file", disk.file())
        .put("plugged", drives.isPlugged(disk))
        .put("readOnly", drive.isReadOnly())
        .put("snapshot", drive.options().snapshot() && !drive.isReadOnly())
        .put("formatProgress", disk.scsi().unit().formats().progress())
        .put("powerCondition", disk.scsi().unit().power().describe())
        .put("commands", disk.scsi().commandsReceived())
        .put("bytesRead", drive.health().count(Count.BYTES_READ))
        .put("bytesWritten", drive.health().count(Count.BYTES_WRITTEN))
        .put("pendingDefects", drive.health().pendingCount())
        .put("faultRules", disk.faults().list().size())
        .put("traceReaders", disk.tracer().readers());
  }

  private Reply attach(Call call) throws HttpError {
    String image = call.fields("image").text("image");
    if (!image.startsWith("/") || image.indexOf(0) >= 0) {
      throw new FieldException("image", "must be an absolute path");
    }
    try {
      return Reply.json(CREATED, describe(drives.attach(Path.of(image))));
    } catch (IOException | InvalidPathException e) {
      throw new HttpError(HttpError.CONFLICT, "image", String.valueOf(e.getMessage()));
    }
  }

  private Reply mark(Call call) throws HttpError {
    try {
      return Reply.json(CREATED, Map.of("mark", drives.mark(call.fields("text").text("text"))));
    } catch (IOException e) {
      throw new HttpError(HttpError.CONFLICT, "text", String.valueOf(e.getMessage()));
    }
  }

  private Reply detach(Call call) throws IOException, DriveException {
    if (call.fields("keep").flag("keep")) {
      drives.pull(call.disk());
    } else {
      drives.detach(call.disk());
    }
    return Reply.json(OK, Map.of("detached", call.disk().target()));
  }

  private interface SurfaceChange {
    int apply(Drive drive, JsonNode input) throws DriveException;
  }

  private Reply changeSurface(Call call, SurfaceChange change) throws HttpError, DriveException {
    Drive drive = call.disk().drive();
    if (drive.isReadOnly()) {
      throw new HttpError(
          HttpError.CONFLICT, "target", "the drive is read-only; serve it without --read-only");
    }
    int changed = change.apply(drive, call.input());
    return Reply.json(OK, describe(call.disk()).put("changed", changed));
  }

  private static Reply cutPower(Call call) throws DriveException {
    Fields fields = call.fields("lose", "seed");
    int lost =
        call.disk()
            .faults()
            .cutPower(
                fields.fraction("lose", 1),
                fields.number("seed", Long.MIN_VALUE, Long.MAX_VALUE, 0));
    return Reply.json(OK, Map.of("lostBlocks", lost));
  }

  private static Reply trace(Call call) throws HttpError {
    Fields fields = call.fields("format");
    TraceFormat.Kind format =
        fields.has("format")
            ? fields.choice("format", TraceFormat.Kind.class)
            : TraceFormat.Kind.JSON;
    Tracer.Reader reader = call.disk().tracer().open();
    if (reader == null) {
      throw new HttpError(
          HttpError.TOO_MANY,
          "trace",
          "a drive has at most " + Tracer.MAX_READERS + " readers; end one");
    }
    return new Reply(OK, format.mediaType, new byte[0], reader, format);
  }
}
