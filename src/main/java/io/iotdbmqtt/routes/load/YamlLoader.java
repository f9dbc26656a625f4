package io.iotdbmqtt.routes.load;

import io.iotdbmqtt.routes.file.RouteFile;
import io.iotdbmqtt.routes.file.RouteFileEntry;
import java.util.List;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.builder.RouteBuilderLifecycleStrategy;
import org.apache.camel.builder.RouteConfigurationBuilder;
import org.apache.camel.dsl.yaml.YamlRoutesBuilderLoader;
import org.apache.camel.spi.Resource;
import org.apache.camel.support.ResourceHelper;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.common.FlowStyle;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.SequenceNode;
import org.snakeyaml.engine.v2.nodes.Tag;

/** Camel's YAML DSL on some of a file's entries. It remembers beans, so each use has its own. */
final class YamlLoader extends YamlRoutesBuilderLoader {
  private YamlLoader() {}

  static RouteConfigurationBuilder builder(
      CamelContext context, RouteFile file, List<RouteFileEntry> entries) {
    YamlLoader loader = new YamlLoader();
    loader.setCamelContext(context);
    Resource resource = ResourceHelper.fromString(file.name(), file.text());
    LoadSettings settings = LoadSettings.builder().setLabel(file.name()).build();
    List<Node> nodes = entries.stream().map(RouteFileEntry::node).toList();
    RouteBuilder builder =
        loader.builder(
            loader.newYamlDeserializationContext(settings, resource),
            new SequenceNode(Tag.SEQ, nodes, FlowStyle.BLOCK));
    builder.setCamelContext(context);
    builder.setResource(resource);
    builder.addLifecycleInterceptor(new ContextErrorHandlerLast());
    return (RouteConfigurationBuilder) builder;
  }

  /** Camel would rank the context's error handler above that of a route configuration. */
  private static final class ContextErrorHandlerLast implements RouteBuilderLifecycleStrategy {
    @Override
    public void beforeConfigure(RouteBuilder builder) {
      builder.getRouteCollection().setErrorHandlerFactory(null);
    }
  }
}
