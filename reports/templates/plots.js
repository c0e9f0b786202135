// Draw each plot when it first comes near the screen, in place of its static picture.
const nearby = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (!isIntersecting) continue;
    nearby.unobserve(target);
    const { data, layout } = JSON.parse(target.querySelector("script").textContent);
    const options = { responsive: true, displayModeBar: false };
    target.classList.add("live");
    Plotly.newPlot(target.querySelector(".plot"), data, layout, options);
  }
}, { rootMargin: "300px" });

for (const figure of document.querySelectorAll("figure:has(.plot)")) {
  const fold = figure.closest("details");
  if (fold) fold.addEventListener("toggle", () => nearby.observe(figure), { once: true });
  else nearby.observe(figure);
}
