#include "codegen/LinkedCode.h"

#include "codegen/LowerQopt.h"
#include "core/Diagnostic.h"
#include "runtime/primitives/Primitive.h"

#include "llvm/ExecutionEngine/RuntimeDyld.h"
#include "llvm/ExecutionEngine/SectionMemoryManager.h"

#include <dlfcn.h>

namespace qopt {
namespace {

[[noreturn]] void fail(const std::string &reason) {
  throw Error("machine code could not be loaded: " + reason);
}

void *addressOf(llvm::StringRef symbol) {
  if (symbol == releaseSymbol)
    return reinterpret_cast<void *>(releaseObject);
  // LLVM turns some operations into calls of the C library.
  if (!symbol.consume_front(runtimePrefix))
    return dlsym(RTLD_DEFAULT, symbol.str().c_str());
  const Primitive *primitive = findPrimitive(symbol);
  return primitive ? primitive->address : nullptr;
}

class Memory final : public llvm::SectionMemoryManager {
public:
  ~Memory() override { deregisterEHFrames(); }

  uint64_t getSymbolAddress(const std::string &name) override {
    return reinterpret_cast<uintptr_t>(addressOf(name));
  }
};

} // namespace

// ORC's sessions and its link graphs take longer to set up than a small program takes to run.
struct LinkedCode::Linker {
  Memory memory;
  llvm::RuntimeDyld loader{memory, memory};
};

LinkedCode::LinkedCode(std::span<const std::string> objects) : linker(std::make_unique<Linker>()) {
  llvm::RuntimeDyld &loader = linker->loader;
  const auto requireSuccess = [&] {
    if (loader.hasError())
      fail(loader.getErrorString().str());
  };
  for (const std::string &bytes : objects) {
    auto object = llvm::object::ObjectFile::createObjectFile({bytes, "qopt"});
    if (!object)
      fail(llvm::toString(object.takeError()));
    loader.loadObject(**object);
    requireSuccess();
  }
  loader.resolveRelocations();
  requireSuccess();
  loader.registerEHFrames();
  if (std::string reason; linker->memory.finalizeMemory(&reason))
    fail(reason);
}

LinkedCode::~LinkedCode() = default;

void *LinkedCode::find(const std::string &name) const {
  void *address = linker->loader.getSymbolLocalAddress(name);
  if (!address)
    fail("it has no function " + quote(name));
  return address;
}

} // namespace qopt
