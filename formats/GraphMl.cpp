#include "core/Polling.h"
#include "formats/GraphDocument.h"
#include "formats/Readers.h"

#include <expat.h>

#include <algorithm>
#include <map>
#include <memory>

namespace qopt {
namespace {

class GraphMlReader {
public:
  GraphMlReader(const SourceFile &file, const WarningHandler &warn) : in(file, warn) {
    if (!parser)
      throw std::bad_alloc();
    XML_SetUserData(parser.get(), this);
    XML_SetElementHandler(
        parser.get(),
        [](void *self, const char *name, const char **attributes) {
          guarded(self, [&](GraphMlReader &reader) { reader.open(name, attributes); });
        },
        [](void *self, const char *) { guarded(self, std::mem_fn(&GraphMlReader::close)); });
    XML_SetCharacterDataHandler(parser.get(), [](void *self, const char *text, int size) {
      guarded(self, [&](GraphMlReader &reader) { reader.content.append(text, size); });
    });
    // An entity could name another file, or expand without bound.
    XML_SetEntityDeclHandler(parser.get(),
                             [](void *self, const char *, int, const char *, int, const char *,
                                const char *, const char *, const char *) {
                               guarded(self, [](GraphMlReader &reader) {
                                 reader.fail("qopt does not read XML that declares entities");
                               });
                             });
  }

  Graph read(const ReadOptions &options) {
    constexpr size_t pieceSize = 1 << 20;
    std::string_view rest = in.file.text;
    start = std::min(rest.find_first_not_of(" \t\n"), rest.size());
    rest.remove_prefix(start);
    do {
      Polling::poll();
      const std::string_view piece = rest.substr(0, pieceSize);
      rest.remove_prefix(piece.size());
      const XML_Status status =
          XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), rest.empty());
      if (failure)
        std::rethrow_exception(failure);
      if (status != XML_STATUS_OK)
        fail(std::string("this is not valid XML: ") +
                 XML_ErrorString(XML_GetErrorCode(parser.get())),
             "check that the file is complete");
    } while (!rest.empty());
    if (!hasGraph)
      in.failAt(0, "this file has no <graph>");
    for (const auto &[id, key] : keys)
      applyDefault(key);
    return document.toGraph(in, options);
  }

private:
  struct Key {
    std::string name;
    std::string domain;
    std::optional<std::string> fallback;
  };

  /// No exception may cross expat, which is written in C.
  template <typename Handle>
  static void guarded(void *self, Handle handle) {
    auto &reader = *static_cast<GraphMlReader *>(self);
    try {
      if (!reader.failure)
        handle(reader);
    } catch (...) {
      reader.failure = std::current_exception();
      XML_StopParser(reader.parser.get(), XML_FALSE);
    }
  }

  size_t offset() const {
    return start + std::max<XML_Index>(XML_GetCurrentByteIndex(parser.get()), 0);
  }
  [[noreturn]] void fail(std::string message, std::string help = {}) const {
    in.failAt(offset(), std::move(message), std::move(help));
  }

  void open(std::string_view tag, const char **attributes) {
    tag.remove_prefix(tag.rfind(':') + 1);
    const auto attribute = [&](std::string_view name, const char *fallback = nullptr) {
      for (const char **pair = attributes; *pair; pair += 2)
        if (*pair == name)
          return std::string(pair[1]);
      if (!fallback)
        fail("this <" + std::string(tag) + "> has no " + quote(name));
      return std::string(fallback);
    };
    const std::string parent = path.empty() ? "" : path.back();
    content.clear();
    // What an editor keeps inside <data> is no part of the graph.
    path.emplace_back(parent == "data" || parent == "?" ? "?" : tag);
    if (path.back() == "?")
      return;
    if (path.size() == 1 && tag != "graphml")
      fail("expected <graphml>");
    if (tag == "hyperedge" || (tag == "graph" && std::exchange(hasGraph, true)))
      fail("qopt reads one plain graph, without hyperedges or further graphs");
    if (tag == "key") {
      key = attribute("id");
      keys[key] = {attribute("attr.name", key.c_str()), attribute("for", "all")};
    } else if (tag == "graph") {
      document.isMultigraph = attribute("edgedefault", "") != "directed";
    } else if (tag == "node" && parent == "graph") {
      document.nodes.push_back({attribute("id"), offset()});
    } else if (tag == "edge" && parent == "graph") {
      document.edges.push_back({attribute("source"), attribute("target"), offset()});
      if (std::string weight = attribute("weight", ""); !weight.empty())
        document.edges.back().attributes.push_back({"weight", std::move(weight)});
    } else if (tag == "node" || tag == "edge") {
      fail("this <" + std::string(tag) + "> is outside the <graph>");
    } else if (tag == "data") {
      key = attribute("key");
    }
  }

  void close() {
    const std::string tag = std::move(path.back());
    path.pop_back();
    if (tag != "data" && tag != "default")
      return;
    content.erase(content.find_last_not_of(" \t\n") + 1);
    content.erase(0, content.find_first_not_of(" \t\n"));
    const std::string &name = keys.contains(key) ? keys[key].name : key;
    if (tag == "default" && path.back() == "key")
      keys[key].fallback = content;
    else if (path.back() == "node" && (name == "name" || name == "label"))
      document.nodes.back().label = content;
    else if (path.back() == "node")
      document.nodes.back().attributes.push_back({name, content});
    else if (path.back() == "edge" && name != "id" && name != "key")
      document.edges.back().attributes.push_back({name, content});
  }

  void applyDefault(const Key &declared) {
    const auto fill = [&](auto &items, std::string_view domain) {
      if (!declared.fallback || (declared.domain != domain && declared.domain != "all"))
        return;
      // The first attribute of a name is the one that counts.
      for (auto &item : items) {
        Polling::poll();
        item.attributes.push_back({declared.name, *declared.fallback});
      }
    };
    fill(document.nodes, "node");
    fill(document.edges, "edge");
  }

  Reading in;
  // The text is UTF-8 already, whatever its declaration says.
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser{XML_ParserCreate("UTF-8"),
                                                                 XML_ParserFree};
  std::exception_ptr failure;
  size_t start = 0;
  std::vector<std::string> path;
  std::string content;
  std::string key;
  std::map<std::string, Key> keys;
  bool hasGraph = false;
  GraphDocument document;
};

} // namespace

Graph readGraphMl(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return GraphMlReader(file, warn).read(options);
}

} // namespace qopt
