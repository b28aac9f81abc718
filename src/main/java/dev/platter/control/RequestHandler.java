package dev.platter.control;

import dev.platter.trace.Tracer;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers the one request of a connection, on a thread that may wait for the drive. */
final class RequestHandler extends SimpleChannelInboundHandler<FullHttpRequest> {
  private static final Logger LOG = LoggerFactory.getLogger(RequestHandler.class);

  private final Api api;
  private final Executor worker;
  private boolean answered;

  RequestHandler(Api api, Executor worker) {
    this.api = api;
    this.worker = worker;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
    if (answered) {
      return;
    }
    answered = true;
    boolean isHttp = request.decoderResult().isSuccess();
    String method = request.method().name();
    String uri = request.uri();
    byte[] body = ByteBufUtil.getBytes(request.content());
    worker.execute(() -> send(context.channel(), isHttp ? answer(method, uri, body) : malformed()));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close().addListener(closed -> LOG.debug("a control connection broke", cause));
  }

  private Api.Reply answer(String method, String uri, byte[] body) {
    QueryStringDecoder parts = new QueryStringDecoder(uri);
    String path;
    Map<String, List<String>> query;
    try {
      path = parts.path();
      query = parts.parameters();
    } catch (IllegalArgumentException e) {
      return malformed();
    }
    try {
      return api.answer(method, path, query, body);
    } catch (RuntimeException e) {
      LOG.error("a control request failed", e);
      return Api.Reply.error(
          HttpResponseStatus.INTERNAL_SERVER_ERROR.code(),
          "",
          "internal error, please report it: " + e);
    }
  }

  private static Api.Reply malformed() {
    return Api.Reply.error(
        HttpResponseStatus.BAD_REQUEST.code(), "request", "it is not valid HTTP");
  }

  /** For a trace, only its head. */
  static HttpResponse responseFor(Api.Reply reply) {
    HttpResponseStatus status = HttpResponseStatus.valueOf(reply.status());
    Tracer.Reader trace = reply.trace();
    HttpResponse response =
        trace == null
            ? new DefaultFullHttpResponse(
                HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(reply.body()))
            : new DefaultHttpResponse(HttpVersion.HTTP_1_1, status);
    response
        .headers()
        .set(HttpHeaderNames.CONTENT_TYPE, reply.mediaType())
        .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
    if (trace == null) {
      response.headers().setInt(HttpHeaderNames.CONTENT_LENGTH, reply.body().length);
    }
    return response;
  }

  private static void send(Channel channel, Api.Reply reply) {
    HttpResponse response = responseFor(reply);
    Tracer.Reader trace = reply.trace();
    if (trace == null) {
      channel.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
    } else {
      channel
          .writeAndFlush(response)
          .addListener(sent -> new TraceStream(channel, trace, reply.format().newStream()).start());
    }
  }
}
