// The theme's search runs in a web worker, which browsers refuse to a page that is opened from a
// file. The theme asks for a polyfill of this name, which runs the same script in a hidden frame.
if (location.protocol === "file:") {
  window.Worker = class extends EventTarget {
    constructor(url) {
      super();
      const frame = Object.assign(document.createElement("iframe"), {hidden: true});
      const inner = document.body.appendChild(frame).contentWindow;
      inner.postMessage = data => this.dispatchEvent(new MessageEvent("message", {data}));
      const script = Object.assign(inner.document.createElement("script"), {src: url});
      this.loaded = new Promise(resolve => { script.onload = () => resolve({inner}); });
      inner.document.head.appendChild(script);
    }

    postMessage(data) {
      this.loaded.then(({inner}) => inner.dispatchEvent(new MessageEvent("message", {data})));
    }
  };
}
