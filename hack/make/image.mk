# docker, podman or buildah.
CONTAINER_TOOL ?= docker
IMAGE ?= localhost/rtfit-operator:dev
PLATFORMS ?= linux/amd64,linux/arm64
# More arguments for the build, such as --build-arg BUILDER=<a mirror of the golang image>.
IMAGE_ARGS ?=

image_args = --build-arg VERSION=$(VERSION) $(IMAGE_ARGS)

.PHONY: image
image: ## Build the operator's image for this machine, as IMAGE
	$(CONTAINER_TOOL) build $(image_args) --tag $(IMAGE) .

.PHONY: image-push
image-push: ## Build the image for amd64 and arm64, and push it as IMAGE
	$(if $(filter file,$(origin IMAGE)),$(error Name your registry: make image-push IMAGE=registry.example.com/rtfit-operator:TAG))
ifeq ($(notdir $(CONTAINER_TOOL)),docker)
	$(CONTAINER_TOOL) buildx build $(image_args) --platform $(PLATFORMS) --tag $(IMAGE) --push .
else
	@# A list left by an earlier build would be added to, and its old images pushed again.
	@$(CONTAINER_TOOL) manifest rm $(IMAGE) >/dev/null 2>&1 || true
	@# Buildah 1.28 leaves BUILDPLATFORM empty in FROM, and would look for a builder of each target platform.
	$(CONTAINER_TOOL) build $(image_args) --build-arg BUILDPLATFORM=linux/$$(go env GOHOSTARCH) --platform $(PLATFORMS) --manifest $(IMAGE) .
	$(CONTAINER_TOOL) manifest push --all $(IMAGE) docker://$(IMAGE)
endif
