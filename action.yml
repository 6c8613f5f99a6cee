name: rtfit
description: Prove that the RealTimeTaskSets in a repository meet their deadlines, and annotate those that do not.

inputs:
  paths:
    description: The files and folders to check, one on each line.
    default: .
  exclude:
    description: Globs of the files and folders to leave out, one on each line.
    default: ""
  enforce:
    description: Fail as the webhook would in this mode, which is strict, lenient or warn.
    default: strict
  budget:
    description: The work allowed for each set, such as 500M. The default is the webhook's.
    default: ""
  allow-empty:
    description: Whether to pass when no task set is found, true or false.
    default: "false"

runs:
  using: composite
  steps:
  - name: Build rtfit
    shell: bash
    env:
      CGO_ENABLED: "0"
      GOTOOLCHAIN: auto
      GOWORK: "off"
    run: |
      if ! command -v go >/dev/null; then
        echo "::error title=rtfit::This action builds rtfit with Go: add actions/setup-go before it."
        exit 1
      fi
      go build -C "$GITHUB_ACTION_PATH" -buildvcs=false -o "$RUNNER_TEMP/rtfit/" ./cmd/rtfit
      echo "$RUNNER_TEMP/rtfit" >>"$GITHUB_PATH"

  - name: Check the task sets
    shell: bash
    # Through the environment, an input cannot become shell code.
    env:
      RTFIT_PATHS: ${{ inputs.paths }}
      RTFIT_EXCLUDE: ${{ inputs.exclude }}
      RTFIT_ENFORCE: ${{ inputs.enforce }}
      RTFIT_BUDGET: ${{ inputs.budget }}
      RTFIT_ALLOW_EMPTY: ${{ inputs.allow-empty }}
    run: |
      args=(--output=github "--enforce=$RTFIT_ENFORCE" "--allow-empty=$RTFIT_ALLOW_EMPTY")
      if [ -n "$RTFIT_BUDGET" ]; then args+=("--budget=$RTFIT_BUDGET"); fi
      while read -r glob; do
        if [ -n "$glob" ]; then args+=("--exclude=$glob"); fi
      done <<<"$RTFIT_EXCLUDE"
      args+=(--)
      while read -r path; do
        if [ -n "$path" ]; then args+=("$path"); fi
      done <<<"$RTFIT_PATHS"
      "$RUNNER_TEMP/rtfit/rtfit" check "${args[@]}"
